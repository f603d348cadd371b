namespace KeOS.Cosmos.Tasks;

/// <summary>
/// The statuses of a KeOS process's threads, each kept until one thread joins it. Only <see cref="Join"/> takes
/// <see cref="Process.Lock"/> itself.
/// </summary>
internal sealed class ThreadJoins
{
    // Threads that nobody joins leave their entries behind.
    private const int MaxEntriesInSystem = 65536;

    private static int s_count;

    private readonly Dictionary<int, (int? Status, bool HasJoiner)> _threads = [];
    private readonly WaitQueue _changed;

    public ThreadJoins(UserThread first)
    {
        _changed = first.Process.Changed;
        Add(first.Pid.Own);
    }

    public static bool IsFullFor(Process creator) => s_count >= MaxEntriesInSystem && creator.Abi == Abi.Keos;

    public void Add(int id)
    {
        Remove(id);
        _threads.Add(id, default);
        s_count++;
    }

    public void Record(int id, int status)
    {
        if (_threads.TryGetValue(id, out (int? Status, bool HasJoiner) entry))
            _threads[id] = (status, entry.HasJoiner);
    }

    public void Clear()
    {
        s_count -= _threads.Count;
        _threads.Clear();
    }

    /// <summary>Waits for a thread to end, and gives its status. Only the first to ask succeeds.</summary>
    public Result<int> Join(int id)
    {
        using (Process.Lock.Lock())
        {
            if (!_threads.TryGetValue(id, out (int? Status, bool HasJoiner) entry) || entry.HasJoiner)
                return KernelError.InvalidArgument;
            _threads[id] = (entry.Status, true);
        }

        for (bool isInterrupted = false; ;)
        {
            int ticket = _changed.Ticket;
            using (Process.Lock.Lock())
            {
                if (_threads[id].Status is int status)
                {
                    Remove(id);
                    return status;
                }

                if (isInterrupted)
                {
                    _threads[id] = default;
                    return KernelError.Interrupted;
                }
            }

            isInterrupted = !_changed.Wait(ticket, Deadline.Never, Interruption.Any).IsOk;
        }
    }

    private void Remove(int id)
    {
        if (_threads.Remove(id))
            s_count--;
    }
}
