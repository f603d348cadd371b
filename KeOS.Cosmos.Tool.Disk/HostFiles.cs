using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace KeOS.Cosmos.Tool.Disk;

/// <summary>
/// The host's files. System.IO cannot name a file that is not UTF-8, tell a FIFO from a file, or find a hole.
/// </summary>
internal static class HostFiles
{
    private const int WorkingDirectory = -100;
    private const int NoFollow = 0x100;
    private const int WriteOnly = 0x1;
    private const int CreateExclusively = 0xC0;
    private const int NonBlocking = 0x800;
    private const int OwnerReadWrite = 0b110_000_000;
    private const int OwnerAll = 0b111_000_000;
    private const int NoSuchEntry = 2;
    private const int NoMoreData = 6;

    /// <summary>Null if there is no such file.</summary>
    public static HostStatus? Find(BytePath path, bool followLink)
    {
        const uint BasicFields = 0x7FF;
        int flags = followLink ? 0 : NoFollow;
        return Libc.Statx(WorkingDirectory, path.Terminated, flags, BasicFields, out HostStatus status) == 0 ? status
            : Marshal.GetLastPInvokeError() == NoSuchEntry ? null
            : throw Failure(path);
    }

    /// <summary>The names in a directory, in the order of their bytes.</summary>
    public static List<byte[]> List(BytePath path)
    {
        const int NameOffset = 19;
        nint directory = Libc.OpenDirectory(path.Terminated);
        if (directory == 0)
            throw Failure(path);
        try
        {
            List<byte[]> names = [];
            for (nint entry; (entry = Libc.ReadDirectory(directory)) != 0;)
            {
                names.Add([.. Enumerable.Range(NameOffset, Vfs.MaxPath)
                    .Select(at => Marshal.ReadByte(entry, at))
                    .TakeWhile(next => next != 0)]);
            }

            if (Marshal.GetLastPInvokeError() != 0)
                throw Failure(path);
            names.RemoveAll(name => DirectoryBlock.IsDots(name));
            names.Sort((one, other) => one.AsSpan().SequenceCompareTo(other));
            return names;
        }
        finally
        {
            _ = Libc.CloseDirectory(directory);
        }
    }

    public static byte[] ReadLink(BytePath path)
    {
        byte[] target = new byte[Vfs.MaxPath];
        return target[..Check((int)Libc.ReadLink(path.Terminated, target, target.Length), path)];
    }

    /// <summary>The path of an existing file, with every link in it followed.</summary>
    public static BytePath Resolve(BytePath path)
    {
        byte[] resolved = new byte[Vfs.MaxPath];
        return Libc.RealPath(path.Terminated, resolved) == 0
            ? throw Failure(path)
            : new BytePath(resolved[..Array.IndexOf(resolved, (byte)0)]);
    }

    /// <summary>It does not wait for a writer if the file has meanwhile become a FIFO.</summary>
    public static SafeFileHandle OpenToRead(BytePath path) => Open(path, NonBlocking, path);

    public static SafeFileHandle OpenToWrite(BytePath path) => Open(path, WriteOnly, path);

    public static SafeFileHandle Create(BytePath path, BytePath shownAs) =>
        Open(path, WriteOnly | CreateExclusively, shownAs);

    /// <summary>Where the hole at an offset ends: there, if it is in none, or at the end of the file.</summary>
    public static long SkipHole(SafeFileHandle file, long offset)
    {
        const int SeekData = 3;
        long data = Libc.Seek((int)file.DangerousGetHandle(), offset, SeekData);
        return data >= 0 ? data
            : Marshal.GetLastPInvokeError() == NoMoreData ? Math.Max(offset, RandomAccess.GetLength(file))
            : offset;
    }

    public static void MakeDirectory(BytePath path) => Check(Libc.MakeDirectory(path.Terminated, OwnerAll), path);

    public static void MakeFifo(BytePath path, BytePath shownAs) =>
        Check(Libc.MakeFifo(path.Terminated, OwnerReadWrite), shownAs);

    public static void MakeSymbolicLink(byte[] target, BytePath path, BytePath shownAs) =>
        Check(Libc.MakeSymbolicLink([.. target, 0], path.Terminated), shownAs);

    public static bool TryLink(BytePath existing, BytePath path) =>
        Libc.Link(existing.Terminated, path.Terminated) == 0;

    public static void Rename(BytePath from, BytePath to) => Check(Libc.Rename(from.Terminated, to.Terminated), to);

    public static void RemoveIfThere(BytePath path) => _ = Libc.Unlink(path.Terminated);

    /// <summary>Sets the mode and the times, as far as the host's file system keeps them. FAT does not.</summary>
    public static void SetAttributes(BytePath path, in NodeAttributes attributes)
    {
        // Set-user-id bits from an image of unknown origin stay there.
        const int ReadWriteExecute = 0b111_111_111;
        if (attributes.Type != NodeType.SymbolicLink)
            _ = Libc.ChangeMode(path.Terminated, attributes.Permissions & ReadWriteExecute);
        (Timestamp accessed, Timestamp modified) = (attributes.Accessed, attributes.Modified);
        long[] times = [accessed.Seconds, accessed.Nanoseconds, modified.Seconds, modified.Nanoseconds];
        _ = Libc.SetTimes(WorkingDirectory, path.Terminated, times, NoFollow);
    }

    private static SafeFileHandle Open(BytePath path, int flags, BytePath shownAs) =>
        new(Check(Libc.Open(path.Terminated, flags, OwnerReadWrite), shownAs), ownsHandle: true);

    private static int Check(int result, BytePath subject) => result < 0 ? throw Failure(subject) : result;

    private static DiskException Failure(BytePath subject)
    {
        string cause = Marshal.GetLastPInvokeErrorMessage();
        return new DiskException($"{subject}: {cause}.");
    }
}
