using System.Runtime.InteropServices;
using KeOS.Cosmos.Linux;

namespace KeOS.Cosmos.Tool.Disk;

/// <summary>The calls behind <see cref="HostFiles"/>. Every path ends in a NUL.</summary>
internal static class Libc
{
    private const string Library = "libc";

    [DllImport(Library, EntryPoint = "statx", SetLastError = true)]
    public static extern int Statx(int directory, byte[] path, int flags, uint wanted, out HostStatus status);

    [DllImport(Library, EntryPoint = "open", SetLastError = true)]
    public static extern int Open(byte[] path, int flags, int mode);

    [DllImport(Library, EntryPoint = "lseek", SetLastError = true)]
    public static extern long Seek(int descriptor, long offset, int whence);

    [DllImport(Library, EntryPoint = "opendir", SetLastError = true)]
    public static extern nint OpenDirectory(byte[] path);

    [DllImport(Library, EntryPoint = "readdir", SetLastError = true)]
    public static extern nint ReadDirectory(nint directory);

    [DllImport(Library, EntryPoint = "closedir")]
    public static extern int CloseDirectory(nint directory);

    [DllImport(Library, EntryPoint = "readlink", SetLastError = true)]
    public static extern nint ReadLink(byte[] path, [Out] byte[] target, nint size);

    [DllImport(Library, EntryPoint = "realpath", SetLastError = true)]
    public static extern nint RealPath(byte[] path, [Out] byte[] resolved);

    [DllImport(Library, EntryPoint = "mkdir", SetLastError = true)]
    public static extern int MakeDirectory(byte[] path, int mode);

    [DllImport(Library, EntryPoint = "mkfifo", SetLastError = true)]
    public static extern int MakeFifo(byte[] path, int mode);

    [DllImport(Library, EntryPoint = "symlink", SetLastError = true)]
    public static extern int MakeSymbolicLink(byte[] target, byte[] path);

    [DllImport(Library, EntryPoint = "link", SetLastError = true)]
    public static extern int Link(byte[] existing, byte[] path);

    [DllImport(Library, EntryPoint = "rename", SetLastError = true)]
    public static extern int Rename(byte[] from, byte[] to);

    [DllImport(Library, EntryPoint = "unlink")]
    public static extern int Unlink(byte[] path);

    [DllImport(Library, EntryPoint = "chmod")]
    public static extern int ChangeMode(byte[] path, int mode);

    [DllImport(Library, EntryPoint = "utimensat")]
    public static extern int SetTimes(int directory, byte[] path, long[] times, int flags);
}
