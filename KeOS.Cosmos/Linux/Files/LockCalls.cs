using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>Advisory locks: <c>flock</c>, and the lock commands of <c>fcntl</c>.</summary>
internal static class LockCalls
{
    private const int LockShared = 1;
    private const int LockExclusive = 2;
    private const int NoWait = 4;
    private const int Unlock = 8;

    /// <summary>What stands for the process of a lock that belongs to an open file.</summary>
    private const int NoProcess = -1;

    public static void Register(SyscallTable table) => table.Add("flock", LockWholeFile, Arg.Fd, Arg.Hex);

    public static SyscallResult Fcntl(Syscall call, File file, FcntlCommand command)
    {
        if (UserMemory.Read<Flock>(call.Address(2)).Fails(out Flock asked, out KernelError error)
            || Decode(asked, file).Fails(out RangeLock request, out error))
            return error;
        bool belongsToProcess = command <= FcntlCommand.AwaitLock;
        if (belongsToProcess)
            request = request with { Owner = call.Files, Taker = call.Process.Pid };
        else if (asked.Pid != 0)
            return KernelError.InvalidArgument;

        LockTable locks = NodeState.Of(file.Vnode).RecordLocks;
        if (command is FcntlCommand.GetLock or FcntlCommand.GetOpenFileLock)
        {
            return request.Kind == LockKind.Unlocked
                ? KernelError.InvalidArgument
                : UserMemory.WriteValue(call.Address(2), Describe(locks.FindBlocker(request), asked, call.Namespace));
        }

        if ((request.Kind == LockKind.Shared && !file.CanRead)
            || (request.Kind == LockKind.Exclusive && !file.CanWrite))
            return KernelError.BadFd;
        Result outcome =
            locks.Set(request, mayWait: command is FcntlCommand.AwaitLock or FcntlCommand.AwaitOpenFileLock);
        if (!belongsToProcess || call.Files.Peek(call.Int(0)) == file)
            return outcome;

        // Another thread has closed the descriptor meanwhile, so no later close would drop this lock.
        locks.ReleaseAll(call.Files);
        return KernelError.BadFd;
    }

    private static SyscallResult LockWholeFile(Syscall call)
    {
        int operation = call.Int(1) & ~NoWait;
        if (operation is not (LockShared or LockExclusive or Unlock))
            return KernelError.InvalidArgument;
        using LightFile held = call.Fdget(0);
        LockKind kind = operation switch
        {
            LockShared =>
            LockKind.Shared,
            LockExclusive => LockKind.Exclusive,
            _ => LockKind.Unlocked
        };
        return held.File?.LockWhole(kind, mayWait: (call.Int(1) & NoWait) == 0) ?? KernelError.BadFd;
    }

    private static Result<RangeLock> Decode(in Flock asked, File file)
    {
        long origin = (Whence)asked.Whence switch
        {
            Whence.Start => 0,
            Whence.Current => (file as SeekableFile)?.Position ?? 0,
            Whence.End => file.Vnode.Size,
            _ => -1,
        };
        if (origin < 0)
            return KernelError.InvalidArgument;
        if (asked.Start > long.MaxValue - origin)
            return KernelError.Overflow;

        long start = origin + asked.Start;
        if (start < 0
            || (asked.Length < 0 && start + asked.Length < 0)
            || asked.Kind is < LockKind.Shared or > LockKind.Unlocked)
            return KernelError.InvalidArgument;
        return asked.Length switch
        {
            0 => new RangeLock(file, asked.Kind, start, RangeLock.EndOfFile),
            < 0 => new RangeLock(file, asked.Kind, start + asked.Length, start - 1),
            _ when asked.Length - 1 > long.MaxValue - start => KernelError.Overflow,
            _ => new RangeLock(file, asked.Kind, start, start + (asked.Length - 1)),
        };
    }

    private static Flock Describe(RangeLock? found, in Flock asked, PidNamespace viewer)
    {
        if (found is not { } blocker)
            return asked with { Kind = LockKind.Unlocked };
        long length = blocker.Last == RangeLock.EndOfFile ? 0 : blocker.Last - blocker.First + 1;
        return new Flock(
            blocker.Kind,
            (short)Whence.Start,
            Gap: 0,
            blocker.First,
            length,
            (blocker.Taker as Pid)?.In(viewer) ?? NoProcess,
            Padding: 0);
    }

    /// <summary>Linux's <c>struct flock</c>.</summary>
    private readonly record struct Flock(
        LockKind Kind, short Whence, int Gap, long Start, long Length, int Pid, int Padding);
}
