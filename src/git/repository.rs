//! The repository that holds the current directory.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use bstr::ByteSlice;
use foldhash::HashSet;
use gix_hash::ObjectId;

use super::commit::CommitNode;
use super::directories::{common_directory, git_directory, pointer};
use super::objects::Objects;
use super::references::References;
use super::settings::GitConfig;

pub(crate) struct Repository {
    pub objects: Objects,
    /// The canonical top of the work tree, unless the repository is bare.
    pub top: Option<PathBuf>,
    pub(super) references: References,
    pub(super) settings: GitConfig,
    /// The commits whose parents a shallow clone lacks.
    shallow: HashSet<ObjectId>,
}

fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn is_git_directory(path: &Path) -> bool {
    path.join("HEAD").is_file() && common_directory(path).join("objects").is_dir()
}

/// The git directory, and the directory that it was found in if it was.
fn discover(here: &Path) -> Option<(PathBuf, Option<&Path>)> {
    if let Some(named) = variable("GIT_DIR") {
        let own = pointer(here, &named, "gitdir:").unwrap_or_else(|| here.join(named));
        return is_git_directory(&own).then_some((own, Some(here)));
    }
    let candidates = here.ancestors().flat_map(|above| [(git_directory(above), Some(above)), (above.into(), None)]);
    candidates.into_iter().find(|(own, _)| is_git_directory(own))
}

impl Repository {
    /// Opens the repository, whose objects will be read by so many `threads`.
    pub fn open(threads: usize) -> io::Result<Self> {
        let here = env::current_dir()?.canonicalize()?;
        let (own, found_in) =
            discover(&here).ok_or_else(|| io::Error::other("the current directory is in no git repository"))?;
        let common = common_directory(&own);
        let settings = GitConfig::read(&own, &common)?;
        let hash = settings.object_hash();
        let is_bare = own == common && settings.is_on("core.bare");
        let top = variable("GIT_WORK_TREE").or(settings.work_tree(&own).filter(|_| own == common));
        // A hook on a server sees the objects of a push through these variables.
        let mut directories = vec![variable("GIT_OBJECT_DIRECTORY").unwrap_or_else(|| common.join("objects"))];
        directories.extend(variable("GIT_ALTERNATE_OBJECT_DIRECTORIES").iter().flat_map(env::split_paths));
        let shallow = Some(common.join("shallow")).filter(|file| file.is_file()).map(fs::read).transpose()?;
        Ok(Self {
            objects: Objects::open(directories, hash, threads)?,
            top: top.as_deref().or(found_in.filter(|_| !is_bare)).map(Path::canonicalize).transpose()?,
            references: References::open(&own, &common, hash)?,
            shallow: shallow.unwrap_or_default().lines().flat_map(ObjectId::from_hex).collect(),
            settings,
        })
    }

    /// Whether a shallow clone lacks what came before this commit.
    pub fn is_cut_at(&self, id: ObjectId) -> bool {
        self.shallow.contains(&id)
    }

    pub fn node(&self, id: ObjectId) -> io::Result<CommitNode> {
        let mut node = self.objects.node(id)?;
        if self.is_cut_at(id) {
            node.parents.clear();
        }
        Ok(node)
    }

    /// `None` before the current branch's first commit.
    pub fn head(&self) -> io::Result<Option<ObjectId>> {
        Ok(self.references.follow(b"HEAD")?.1)
    }
}
