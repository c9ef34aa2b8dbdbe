"""Regular expressions as people write them, each with the file that it is meant for."""

from dataclasses import dataclass

CODE, LOG, PROSE, RUSSIAN = "code.txt", "service.log", "english.txt", "russian.txt"


@dataclass(frozen=True)
class Case:
    file: str
    patterns: tuple[str, ...]
    # Whether it needs Perl's or Rust's syntax. Otherwise it means the same in POSIX's extended one.
    is_perl: bool = False
    flags: str = ""


def each(file: str, *patterns: str, is_perl: bool = False, flags: str = "") -> list[Case]:
    return [Case(file, (pattern,), is_perl, flags) for pattern in patterns]


SECRETS = (
    r"AKIA[0-9A-Z]{16}",
    r"gh[pousr]_[0-9A-Za-z]{36}",
    r"xox[abpr]-[0-9A-Za-z-]{10,48}",
    r"sk_(live|test)_[0-9A-Za-z]{24}",
    r"AIza[0-9A-Za-z_-]{35}",
    r"-----BEGIN (RSA |EC |OPENSSH )?PRIVATE KEY-----",
    r"eyJ[0-9A-Za-z_-]{10,}\.[0-9A-Za-z_-]{10,}\.[0-9A-Za-z_-]{10,}",
    r"[a-z]+://[a-z0-9_]+:[^@/ ]+@[a-z0-9.-]+",
)
SERVICES = "amber birch cedar delta ember fjord grove haven inlet jetty knoll ledge marsh north oasis prism quay ridge"
ASSIGNED_SECRETS = tuple(rf"(?i){name}[\w .-]{{0,20}}[=:]\s*['\x22]?[a-z0-9]{{32}}\b" for name in SERVICES.split())
C_KEYWORDS = "break|case|const|continue|default|else|enum|extern|for|goto|if|return|sizeof|static|struct|switch|while"
MONTHS = "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"

CASES = [
    # Secret scanners
    Case(CODE, SECRETS),
    Case(CODE, ASSIGNED_SECRETS, is_perl=True),
    *each(CODE, '(password|passwd|secret|token) *= *"[^"]{8,}"', flags="-i"),
    *each(CODE, r"\b[0-9a-f]{40}\b", r"[A-Za-z0-9+/]{60,}={0,2}"),
    # Logs
    *each(LOG, "ERROR|WARN|FATAL", "status=[45][0-9]{2}", "status=50[0-3] took=[1-4][0-9]{2}ms$"),
    *each(LOG, "client=(1234|5678|4321|8765|2468) ", "path=/v2/(invoices|accounts) status=5", "client=[0-9]*77 .*took=[0-9]ms"),
    *each(LOG, r"^[0-9]+\.[0-9]{3} ERROR id=[0-9a-f]{24}", "took=(8[5-9][0-9]|9[0-9]{2})ms", "id=[0-9a-f]*dead[0-9a-f]* "),
    *each(LOG, r"^(?P<time>\S+) (?P<level>ERROR|WARN) id=(?P<id>\w+)", r"took=\d{1,2}ms", r"(?i)\berror\b.*?ping", is_perl=True),
    # Lexers and source code
    *each(CODE, rf"\b({C_KEYWORDS})\b", r"\b(TODO|FIXME|XXX)\b", r"^static [a-z_ ]+\(", r"^[a-z_]+ \*?[a-z_0-9]+\(.*\)$"),
    *each(CODE, r"0x[0-9a-fA-F]+", r"\b[A-Z]{3,}\b", r'"[^"]*"', r"#include <[a-z/_]+\.h>", r"if \(.*== NULL\)"),
    *each(CODE, r"\s+$", r"^\s*$", r"^.{100,}$", r"<<=|>>=|&&|\|\||->|\+\+|--", r"(alloc|free|init)_[a-z]+\("),
    *each(CODE, r"struct \w+_ops\b", r"\w+_lock\(&\w+->\w+\)", r"(get|set)_(user|page)", r"TODO.*(lock|race)"),
    *each(CODE, r"/\*.*?\*/", r"^\s*#\s*define\s+(\w+)\s+\d+$", r"\b\d+(?:\.\d+)?[eE][-+]?\d+\b", is_perl=True),
    # Dates, addresses and URLs
    *each(CODE, r"[0-9]{4}-[0-9]{2}-[0-9]{2}", r"[0-9]{2}:[0-9]{2}:[0-9]{2}", rf"({MONTHS}) [0-9]{{1,2}},? [0-9]{{4}}"),
    *each(CODE, r"([0-9]{1,3}\.){3}[0-9]{1,3}", r"([0-9a-f]{2}:){5}[0-9a-f]{2}", r"[0-9a-f]{8}-([0-9a-f]{4}-){3}[0-9a-f]{12}"),
    *each(CODE, r"https?://[a-zA-Z0-9./_-]+", r"[a-z0-9._]+@[a-z0-9.]+\.[a-z]{2,}", r"v?[0-9]+\.[0-9]+\.[0-9]+"),
    *each(CODE, r"\b\d{1,2}/\d{1,2}/\d{2,4}\b", r"(?i)\b(?:https?|ftp)://[^\s<>]+", r"[\w.+-]+@[\w-]+\.[\w.-]+", is_perl=True),
    # Prose, Unicode classes and caseless forms
    *each(PROSE, "the.*of.*and", "colou?r", r"\([^)]*\)", "[aeiou]{4}", "ing$", "^[A-Z]", r"\b(un|re)[a-z]+(ed|ing)\b"),
    *each(PROSE, "shakespeare|milton|chaucer", r"\bhorse[a-z]*", "[a-z]+tion of the", flags="-i"),
    *each(PROSE, "cat|dog", "[a-z]+ness", flags="-w"),
    *each(RUSSIAN, "[а-я]+ость", "[А-Я][а-я]+ [А-Я][а-я]+", "(люб|друж)[а-я]+"),
    *each(RUSSIAN, "жизнь|смерть", flags="-i"),
    *each(RUSSIAN, r"\p{Lu}\p{Ll}{12,}", r"\p{Cyrillic}+-\p{Cyrillic}+", r"(?i)\bчеловек\w*", is_perl=True),
    *each(CODE, r"[^\x00-\x7F]+", r"\p{Sc}\d+", is_perl=True),
]
