using System.Runtime;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Library;
using static KeOS.Cosmos.Runtime.KernelFiles;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// Opening, reading, writing and locking. Sound because the class library pins the buffers that it passes.
/// </summary>
internal static unsafe class DescriptorPlugs
{
    [Flags]
    private enum LibraryOpenFlags
    {
        AccessMask = 0x3,
        CloseOnExec = 0x10,
        Create = 0x20,
        Exclusive = 0x40,
        Truncate = 0x80,
        Sync = 0x100,
        NoFollow = 0x200,
    }

    [Flags]
    private enum LockOperation
    {
        Shared = 1,
        Exclusive = 2,
        NoWait = 4,
    }

    [RuntimeExport("SystemNative_Open")]
    private static nint Open(byte* path, LibraryOpenFlags asked, int mode)
    {
        OpenFlags flags = (OpenFlags)(asked & LibraryOpenFlags.AccessMask)
            | ((asked & LibraryOpenFlags.Create) != 0 ? OpenFlags.Create : 0)
            | ((asked & LibraryOpenFlags.Exclusive) != 0 ? OpenFlags.Exclusive : 0)
            | ((asked & LibraryOpenFlags.Truncate) != 0 ? OpenFlags.Truncate : 0)
            | ((asked & LibraryOpenFlags.Sync) != 0 ? OpenFlags.DataSync | OpenFlags.FullSync : 0)
            | ((asked & LibraryOpenFlags.NoFollow) != 0 ? OpenFlags.NoFollow : 0);
        return Install(Paths.Open(Text(path), flags, mode), (asked & LibraryOpenFlags.CloseOnExec) == 0);
    }

    [RuntimeExport("SystemNative_Dup")]
    private static nint Duplicate(nint fd) => Install(Table.Fget((int)fd));

    [RuntimeExport("SystemNative_Close")]
    private static int Close(nint fd) => Finish(Table.Close((int)fd));

    [RuntimeExport("SystemNative_Read")]
    private static int Read(nint fd, byte* buffer, int count)
    {
        using LightFile held = Get(fd);
        return Finish(held.File?.Read(new Span<byte>(buffer, count)) ?? KernelError.BadFd);
    }

    [RuntimeExport("SystemNative_Write")]
    private static int Write(nint fd, byte* buffer, int count)
    {
        using LightFile held = Get(fd);
        return held.File is { } file
            ? Finish(LibraryConsole.Write(file, new ReadOnlySpan<byte>(buffer, count)))
            : Fail(KernelError.BadFd);
    }

    /// <summary>Returns the library's own number for an error.</summary>
    [RuntimeExport("SystemNative_Poll")]
    private static int Poll(PollRequest* requests, int count, int milliseconds, int* ready)
    {
        const PollEvents Trouble = PollEvents.Error | PollEvents.HangUp | PollEvents.Invalid;
        Deadline deadline = milliseconds < 0 ? Deadline.Never : Deadline.AfterMilliseconds(milliseconds);
        Poller.Wait(Table, new Span<PollRequest>(requests, count), Trouble, deadline)
            .Fails(out *ready, out KernelError error);
        return ErrorPlugs.ToLibrary((int)error);
    }

    [RuntimeExport("SystemNative_PRead")]
    private static int ReadAt(nint fd, byte* buffer, int count, long offset)
    {
        using LightFile held = Get(fd);
        var target = new IoTarget(new Span<byte>(buffer, count));
        return Finish(held.File?.ReadAt(offset, ref target) ?? KernelError.BadFd);
    }

    [RuntimeExport("SystemNative_PWrite")]
    private static int WriteAt(nint fd, byte* buffer, int count, long offset)
    {
        using LightFile held = Get(fd);
        var source = new IoSource(new ReadOnlySpan<byte>(buffer, count));
        return Finish(held.File?.WriteAt(offset, ref source) ?? KernelError.BadFd);
    }

    [RuntimeExport("SystemNative_PReadV")]
    private static long ReadPieces(nint fd, IoVector* pieces, int count, long offset) =>
        MovePieces(fd, new ReadOnlySpan<IoVector>(pieces, count), offset, writes: false);

    [RuntimeExport("SystemNative_PWriteV")]
    private static long WritePieces(nint fd, IoVector* pieces, int count, long offset) =>
        MovePieces(fd, new ReadOnlySpan<IoVector>(pieces, count), offset, writes: true);

    [RuntimeExport("SystemNative_LSeek")]
    private static long Seek(nint fd, long offset, Whence whence)
    {
        using LightFile held = Get(fd);
        Result<long> position = held.File?.Seek(offset, whence) ?? KernelError.BadFd;
        return position.IsOk ? position.Value : Fail(position.Error);
    }

    [RuntimeExport("SystemNative_FTruncate")]
    private static int Truncate(nint fd, long length)
    {
        using LightFile held = Get(fd);
        return Finish(held.File?.Truncate(length) ?? KernelError.BadFd);
    }

    [RuntimeExport("SystemNative_FSync")]
    private static int Sync(nint fd)
    {
        using LightFile held = Get(fd);
        return Finish(held.File?.Sync() ?? KernelError.BadFd);
    }

    // The library wants room past a file's end. It does without where the file system has no such thing, as on ext3.
    [RuntimeExport("SystemNative_FAllocate")]
    private static int Preallocate(nint fd, long offset, long length)
    {
        using LightFile held = Get(fd);
        return Finish(
            (held.File as RegularFile)?.Allocate(offset, length, AllocationMode.KeepSize) ?? KernelError.NotSupported);
    }

    // The page cache goes by the reads that it sees, and takes no advice.
    [RuntimeExport("SystemNative_PosixFAdvise")]
    private static int Advise(nint fd, long offset, long length, int advice) => 0;

    /// <summary>How <c>FileShare</c> is kept.</summary>
    [RuntimeExport("SystemNative_FLock")]
    private static int LockWholeFile(nint fd, LockOperation operation)
    {
        using LightFile held = Get(fd);
        LockKind kind = (operation & LockOperation.Shared) != 0 ? LockKind.Shared
            : (operation & LockOperation.Exclusive) != 0 ? LockKind.Exclusive
            : LockKind.Unlocked;
        return Finish(
            held.File?.LockWhole(kind, mayWait: (operation & LockOperation.NoWait) == 0) ?? KernelError.BadFd);
    }

    [RuntimeExport("SystemNative_LockFileRegion")]
    private static int LockRange(nint fd, long offset, long length, LockKind kind)
    {
        using LightFile held = Get(fd);
        if (held.File is not { } file)
            return Fail(KernelError.BadFd);
        long last = length == 0 || length > RangeLock.EndOfFile - offset ? RangeLock.EndOfFile : offset + length - 1;
        return Finish(
            NodeState.Of(file.Vnode).RecordLocks.Set(new RangeLock(file, kind, offset, last), mayWait: false));
    }

    [RuntimeExport("SystemNative_CopyFile")]
    private static int Copy(nint sourceFd, nint targetFd, long length)
    {
        using LightFile heldSource = Get(sourceFd);
        using LightFile heldTarget = Get(targetFd);
        return heldSource.File is { } source && heldTarget.File is { } target
            ? Finish(FileCopy.CopyWhole(source, target))
            : Fail(KernelError.BadFd);
    }

    private static long MovePieces(nint fd, ReadOnlySpan<IoVector> pieces, long offset, bool writes)
    {
        long done = 0;
        foreach (IoVector piece in pieces)
        {
            int length = (int)piece.Length;
            byte* bytes = (byte*)piece.Address.Value;
            int count = writes ? WriteAt(fd, bytes, length, offset + done) : ReadAt(fd, bytes, length, offset + done);
            if (count < 0)
                return done > 0 ? done : count;
            done += count;
            if (count < length)
                break;
        }

        return done;
    }
}
