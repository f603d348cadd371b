namespace KeOS.Cosmos.Syscalls;

/// <summary>What an argument of a system call is, so that a trace can show it.</summary>
internal enum Arg : byte
{
    Int,
    Long,
    Size,
    Hex,
    Octal,
    Fd,

    /// <summary>A descriptor or <c>AT_FDCWD</c>.</summary>
    DirFd,

    Pointer,

    /// <summary>A path, or any other C string.</summary>
    Path,

    /// <summary>Bytes for the kernel to read. The next argument is their number.</summary>
    InBuffer,

    /// <summary>Bytes that the kernel writes. The result is their number.</summary>
    OutBuffer,

    Signal,

    /// <summary>A null-terminated array of C strings.</summary>
    Strings,
}
