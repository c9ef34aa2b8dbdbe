//! A safe wrapper of the PCRE2 library. The `pcre2` crate has neither its extra options nor a JIT stack that grows.

use std::cell::RefCell;
use std::ffi::{CString, c_int};
use std::ops::Range;
use std::ptr::{NonNull, null_mut};

use pcre2_sys::*;

/// The JIT stack starts at this size and is quadrupled whenever a match overflows it.
const FIRST_STACK_BYTES: usize = 256 << 10;
const MAX_STACK_BYTES: usize = 1 << 30;
/// The version that `pcre2-sys` bundles, as major and minor numbers.
const BUNDLED_VERSION: [u32; 2] = [10, 46];

/// The arguments of `pcre2_compile` and of its context, as PCRE2's constants.
#[derive(Clone, Copy)]
pub(crate) struct Pcre2Options {
    pub flags: u32,
    pub extra_flags: u32,
    pub newline: u32,
}

#[derive(Debug)]
pub(crate) struct CompileError(c_int);

impl CompileError {
    pub fn is_unknown_posix_class(&self) -> bool {
        self.0 == PCRE2_ERROR_UNKNOWN_POSIX_CLASS as c_int
    }

    pub fn message(&self) -> String {
        let mut text = [0; 256];
        // SAFETY: the call writes no more than the buffer's length.
        let length = unsafe { pcre2_get_error_message_8(self.0, text.as_mut_ptr(), text.len()) };
        String::from_utf8_lossy(&text[..length.max(0) as usize]).into_owned()
    }
}

/// Why a match could not be decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pcre2Error(c_int);

impl Pcre2Error {
    pub fn message(self) -> &'static str {
        match self.0 {
            PCRE2_ERROR_MATCHLIMIT => "exceeded PCRE's backtracking limit",
            PCRE2_ERROR_JIT_STACKLIMIT => "exhausted PCRE JIT stack",
            PCRE2_ERROR_NOMEMORY => "out of memory for PCRE's backtracking",
            PCRE2_ERROR_DEPTHLIMIT => "exceeded PCRE's nested backtracking limit",
            PCRE2_ERROR_HEAPLIMIT => "exceeded PCRE's heap limit",
            PCRE2_ERROR_RECURSELOOP => "PCRE detected recurse loop",
            PCRE2_ERROR_BADUTFOFFSET | PCRE2_ERROR_UTF8_ERR21..=PCRE2_ERROR_UTF8_ERR1 => {
                "a line is not UTF-8, which the pattern's (*UTF) requires"
            }
            _ => "internal PCRE error",
        }
    }
}

/// What one thread needs for matching, whichever the pattern.
struct Scratch {
    data: *mut pcre2_match_data_8,
    /// How many groups `data` has room for.
    groups: u32,
    context: *mut pcre2_match_context_8,
    stack: *mut pcre2_jit_stack_8,
    stack_bytes: usize,
}

thread_local! {
static SCRATCH: RefCell<Scratch> = const { RefCell::new(Scratch { data: null_mut(), groups: 0, context: null_mut(), stack: null_mut(), stack_bytes: 0 }) };
}

impl Scratch {
    #[inline]
    fn reserve(&mut self, groups: u32) -> Result<(), Pcre2Error> {
        if self.groups < groups {
            // SAFETY: the old data, which may be null, is not used again. Null asks for the default allocator.
            unsafe {
                pcre2_match_data_free_8(self.data);
                self.data = pcre2_match_data_create_8(groups, null_mut());
            }
            self.groups = if self.data.is_null() { 0 } else { groups };
        }
        if self.data.is_null() { Err(Pcre2Error(PCRE2_ERROR_NOMEMORY)) } else { Ok(()) }
    }

    fn grow_stack(&mut self) -> Result<(), Pcre2Error> {
        let bytes = FIRST_STACK_BYTES.max(self.stack_bytes.saturating_mul(4));
        if bytes > MAX_STACK_BYTES {
            return Err(Pcre2Error(PCRE2_ERROR_JIT_STACKLIMIT));
        }
        // SAFETY: no match is running on this thread, and the context never keeps a stack that has been freed.
        unsafe {
            if self.context.is_null() {
                self.context = pcre2_match_context_create_8(null_mut());
            }
            pcre2_jit_stack_free_8(self.stack);
            self.stack = pcre2_jit_stack_create_8(FIRST_STACK_BYTES, bytes, null_mut());
            pcre2_jit_stack_assign_8(self.context, None, self.stack.cast());
        }
        let is_ready = !self.stack.is_null() && !self.context.is_null();
        self.stack_bytes = if is_ready { bytes } else { 0 };
        if is_ready { Ok(()) } else { Err(Pcre2Error(PCRE2_ERROR_NOMEMORY)) }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // SAFETY: each pointer is null or owned by this value.
        unsafe {
            pcre2_match_data_free_8(self.data);
            pcre2_match_context_free_8(self.context);
            pcre2_jit_stack_free_8(self.stack);
        }
    }
}

/// The offsets of a match and of its groups.
#[derive(Clone, Copy)]
pub(crate) struct MatchOffsets<'a>(&'a [[usize; 2]]);

impl<'a> MatchOffsets<'a> {
    /// The whole match first. With `\K` in a look-around, it may start after its own end.
    pub fn iter(self) -> impl Iterator<Item = Option<Range<usize>>> + 'a {
        self.0.iter().map(|&[start, end]| (start != usize::MAX).then_some(start..end))
    }
}

/// A compiled pattern.
pub(crate) struct Pcre2Code {
    code: NonNull<pcre2_code_8>,
    groups: u32,
    /// Whether `pcre2_jit_match`, which checks no argument, may be given any subject.
    takes_fast_path: bool,
}

// SAFETY: PCRE2 only reads a compiled pattern while it matches.
unsafe impl Send for Pcre2Code {}
// SAFETY: as above.
unsafe impl Sync for Pcre2Code {}

impl Pcre2Code {
    pub fn new(pattern: &[u8], options: Pcre2Options) -> Result<Self, CompileError> {
        let mut error = 0;
        // SAFETY: the pattern's pointer and length agree, and the context lives through the call.
        let code = unsafe {
            let context = NonNull::new(pcre2_compile_context_create_8(null_mut()))
                .ok_or(CompileError(PCRE2_ERROR_NOMEMORY))?
                .as_ptr();
            pcre2_set_compile_extra_options_8(context, options.extra_flags);
            pcre2_set_newline_8(context, options.newline);
            let code = pcre2_compile_8(pattern.as_ptr(), pattern.len(), options.flags, &mut error, &mut 0, context);
            pcre2_compile_context_free_8(context);
            code
        };
        let code = NonNull::new(code).ok_or(CompileError(error))?;
        let mut compiled = Self { code, groups: 0, takes_fast_path: false };
        compiled.groups = compiled.info(PCRE2_INFO_CAPTURECOUNT) + 1;
        Ok(compiled)
    }

    /// One of the facts that are a `u32`.
    fn info(&self, what: u32) -> u32 {
        let mut value = 0_u32;
        // SAFETY: the code is valid, and both facts that are asked for are written as a `u32`.
        unsafe { pcre2_pattern_info_8(self.code.as_ptr(), what, (&raw mut value).cast()) };
        value
    }

    /// Compiles it to machine code. Where that fails, the interpreter gives the same answers.
    pub fn with_jit(mut self) -> Self {
        let flags = self.info(PCRE2_INFO_ALLOPTIONS);
        let mut size = 0_usize;
        // SAFETY: the code is valid and not shared yet, and its JIT size is written as a `usize`.
        unsafe {
            pcre2_jit_compile_8(self.code.as_ptr(), PCRE2_JIT_COMPLETE);
            pcre2_pattern_info_8(self.code.as_ptr(), PCRE2_INFO_JITSIZE, (&raw mut size).cast());
        }
        self.takes_fast_path = size > 0 && (flags & PCRE2_UTF == 0 || flags & PCRE2_MATCH_INVALID_UTF != 0);
        self
    }

    pub fn group_count(&self) -> usize {
        self.groups as usize - 1
    }

    pub fn group_number(&self, name: &str) -> Option<usize> {
        let name = CString::new(name).ok()?;
        // SAFETY: the code is valid, and the name is a C string.
        unsafe { pcre2_substring_number_from_name_8(self.code.as_ptr(), name.as_ptr().cast()) }.try_into().ok()
    }

    /// Calls `read` with the first match from `from` on.
    #[inline]
    pub fn find<T>(
        &self,
        subject: &[u8],
        from: usize,
        read: impl FnOnce(MatchOffsets) -> T,
    ) -> Result<Option<T>, Pcre2Error> {
        assert!(from <= subject.len());
        let search = if self.takes_fast_path { pcre2_jit_match_8 } else { pcre2_match_8 };
        // The pointer of an empty slice dangles, and the JIT's vector code may read around it.
        let start = if subject.is_empty() { c"".as_ptr().cast() } else { subject.as_ptr() };
        SCRATCH.with_borrow_mut(|scratch| {
            scratch.reserve(self.groups)?;
            loop {
                // SAFETY: the subject's pointer and length agree, `from` is inside it, and the scratch is this
                // thread's own. Unless the code takes invalid UTF-8, `pcre2_match` checks the subject.
                match unsafe {
                    search(self.code.as_ptr(), start, subject.len(), from, 0, scratch.data, scratch.context)
                } {
                    PCRE2_ERROR_NOMATCH => return Ok(None),
                    PCRE2_ERROR_JIT_STACKLIMIT => scratch.grow_stack()?,
                    error @ ..0 => return Err(Pcre2Error(error)),
                    count => {
                        // SAFETY: the match data has room for every group, and the first `count` have been set.
                        let groups = unsafe {
                            std::slice::from_raw_parts(pcre2_get_ovector_pointer_8(scratch.data).cast(), count as usize)
                        };
                        return Ok(Some(read(MatchOffsets(groups))));
                    }
                }
            }
        })
    }
}

impl Drop for Pcre2Code {
    fn drop(&mut self) {
        // SAFETY: this value owns the code.
        unsafe { pcre2_code_free_8(self.code.as_ptr()) };
    }
}

/// The library's version number, such as `10.46`.
pub fn version() -> String {
    let mut text = [0_u8; 64];
    // SAFETY: PCRE2 documents that 24 bytes hold its version.
    unsafe { pcre2_config_8(PCRE2_CONFIG_VERSION, text.as_mut_ptr().cast()) };
    text.iter().take_while(|&&byte| byte > b' ').map(|&byte| char::from(byte)).collect()
}

/// Fails for a system's older library, which reads some patterns otherwise and would give other answers.
pub(crate) fn check_version() -> Result<(), String> {
    let version = version();
    let numbers = version.split(['.', '-']).map_while(|number| number.parse::<u32>().ok());
    if numbers.ge(BUNDLED_VERSION) {
        return Ok(());
    }
    Err(format!("this build uses the system's older PCRE2 {version}; install it again with PCRE2_SYS_STATIC=1"))
}

/// Whether the library can compile patterns to machine code.
pub fn has_jit() -> bool {
    let mut has_jit = 0_u32;
    // SAFETY: this setting is written as a `u32`.
    unsafe { pcre2_config_8(PCRE2_CONFIG_JIT, (&raw mut has_jit).cast()) };
    has_jit == 1
}
