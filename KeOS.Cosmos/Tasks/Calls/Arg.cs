namespace KeOS.Cosmos.Tasks;

/// <summary>What an argument of a system call is, so that a trace can show it.</summary>
public enum Arg : byte
{
    /// <summary>A 32-bit number.</summary>
    Int,

    /// <summary>A 64-bit number.</summary>
    Long,

    /// <summary>A count of bytes.</summary>
    Size,

    /// <summary>Flags, or anything else that reads best in hexadecimal.</summary>
    Hex,

    /// <summary>A mode.</summary>
    Octal,

    /// <summary>A descriptor.</summary>
    Fd,

    /// <summary>A descriptor or <c>AT_FDCWD</c>.</summary>
    DirFd,

    /// <summary>An address.</summary>
    Pointer,

    /// <summary>A path, or any other C string.</summary>
    Path,

    /// <summary>Bytes for the kernel to read. The next argument is their number.</summary>
    InBuffer,

    /// <summary>Bytes that the kernel writes. The result is their number.</summary>
    OutBuffer,

    /// <summary>A signal's number.</summary>
    Signal,

    /// <summary>A null-terminated array of C strings.</summary>
    Strings,
}
