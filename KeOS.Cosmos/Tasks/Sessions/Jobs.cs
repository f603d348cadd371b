namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Moves processes between groups and sessions, by the rules of <c>setpgid(2)</c> and <c>setsid(2)</c>.
/// </summary>
internal static class Jobs
{
    /// <summary>Zero stands for the caller, and for a group named after the process that moves.</summary>
    public static Result SetGroup(Process caller, int processId, int groupId)
    {
        if (groupId < 0 || processId < 0)
            return KernelError.InvalidArgument;

        using RawMutexGuard guard = Process.Lock.Lock();
        Pid? named = processId == 0 ? caller.Pid : caller.Namespace.Find(processId);
        if (named?.Process is not { } process)
            return named?.Thread is null ? KernelError.NoSuchProcess : KernelError.InvalidArgument;
        if (process != caller && process.Parent != caller)
            return KernelError.NoSuchProcess;
        if (process.Session != caller.Session)
            return KernelError.OperationNotPermitted;
        if (process != caller && process.HasExecuted)
            return KernelError.InvalidAccess;
        if (process.Session.Leader == process)
            return KernelError.OperationNotPermitted;

        Pid? target = groupId == 0 ? process.Pid : caller.Namespace.Find(groupId);
        ProcessGroup? group = target?.Group;
        if (group is null && target == process.Pid)
            group = new ProcessGroup(process.Pid, process.Session);
        if (group is null || group.Session != caller.Session)
            return KernelError.OperationNotPermitted;
        process.MoveTo(group);
        return Result.Ok;
    }

    public static Result StartSession(Process caller)
    {
        using RawMutexGuard guard = Process.Lock.Lock();
        if (caller.Pid.Group is not null || caller.Pid.Session is not null)
            return KernelError.OperationNotPermitted;
        caller.MoveTo(new ProcessGroup(caller.Pid, new Session(caller.Pid, leader: caller)));
        return Result.Ok;
    }
}
