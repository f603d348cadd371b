using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tests.Storage;

internal enum Verb
{
    Create,

    /// <summary>Writes a file that has no name yet, and then links it.</summary>
    Publish,
    MakeDirectory,
    Symlink,
    Write,

    /// <summary>Stores as through a shared mapping, even past the end in the last page, and then calls msync.</summary>
    Store,
    Truncate,

    /// <summary>The modes of fallocate: plain, keeping the size, punching a hole, and zeroing a range.</summary>
    Allocate,
    Reserve,
    Punch,
    Zero,

    /// <summary>Sets an extended attribute to so many bytes, or removes it if that is none.</summary>
    Label,
    Chmod,
    Link,
    Rename,
    Unlink,
    RemoveDirectory,

    /// <summary>Keeps a node open until the workload ends.</summary>
    Hold,
    Fsync,
    Fdatasync,
    Sync,

    /// <summary>What the background thread might do at any time.</summary>
    WriteBack,
    Checkpoint,
}
