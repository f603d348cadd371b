namespace KeOS.Cosmos.Core;

/// <summary>Words for a <see cref="KernelError"/>.</summary>
public static class KernelErrorText
{
    /// <summary>Says what went wrong, as the end of a sentence such as "cat: notes: ...".</summary>
    public static string Describe(this KernelError error) => error switch
    {
        KernelError.None => "success",
        KernelError.NoSuchEntry => "no such file or directory",
        KernelError.IOError => "input/output error",
        KernelError.NoExec => "not an executable for this system",
        KernelError.BadFileDescriptor => "bad file descriptor",
        KernelError.NoMemory => "out of memory",
        KernelError.InvalidAccess => "permission denied",
        KernelError.Busy => "in use",
        KernelError.FileExist => "file exists",
        KernelError.CrossDevice => "on another file system",
        KernelError.NotDirectory => "not a directory",
        KernelError.IsDirectory => "is a directory",
        KernelError.TooManyOpenFile or KernelError.TooManyOpenFileInSystem => "too many open files",
        KernelError.TextFileBusy => "a program cannot run and be open for writing at once",
        KernelError.NoSpace => "no space left on device",
        KernelError.ReadOnlyFilesystem => "read-only file system",
        KernelError.FilesystemCorrupted => "the file system is damaged",
        KernelError.NotSupported or KernelError.NotSupportedOperation => "operation not supported",
        _ => SplitIntoWords(error.ToString()),
    };

    private static string SplitIntoWords(string name) =>
        string.Concat(name.Select(c => char.IsUpper(c) ? $" {char.ToLowerInvariant(c)}" : $"{c}")).TrimStart();
}
