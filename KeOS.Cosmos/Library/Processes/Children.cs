using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Library;

/// <summary>
/// The programs that the class library has started. They have no parent that could wait, so a thread waits for each,
/// keeps its status until the library collects it, and stands in for SIGCHLD.
/// </summary>
internal static class Children
{
    private static readonly Mutex<Dictionary<int, int>> s_statuses = new([]);
    private static Action? s_tellLibrary;

    public static void OnExit(Action tellLibrary) => s_tellLibrary = tellLibrary;

    public static Result Watch(Process child)
    {
        Result<KernelThread> waiter = KernelThread.Start("child waiter", () =>
        {
            int status = child.WaitForExit(Deadline.Never).Value;
            using (MutexGuard<Dictionary<int, int>> statuses = s_statuses.Lock())
                statuses.Value[child.Id] = status;
            s_tellLibrary!();
        });
        if (!waiter.IsOk)
            child.SendSignal(Signal.Kill);
        return waiter.Error;
    }

    /// <summary>The number of a child that has ended, or zero.</summary>
    public static int FindEnded()
    {
        using MutexGuard<Dictionary<int, int>> statuses = s_statuses.Lock();
        return statuses.Value.Keys.FirstOrDefault();
    }

    public static bool TryCollect(int id, out int status)
    {
        using MutexGuard<Dictionary<int, int>> statuses = s_statuses.Lock();
        return statuses.Value.Remove(id, out status);
    }

    /// <summary>Finds any program. The kernel itself cannot be signalled, moved or slowed.</summary>
    public static Result<Process> Find(int id) =>
        id == KernelProcess.Id ? KernelError.OperationNotPermitted
        : PidNamespace.Root.FindProcess(id) is { } process ? process
        : KernelError.NoSuchProcess;
}
