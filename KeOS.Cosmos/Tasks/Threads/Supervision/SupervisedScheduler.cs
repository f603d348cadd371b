namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Stands between a CPU and a user's policy, and checks each answer with the <see cref="Supervisor"/>.
/// </summary>
internal sealed class SupervisedScheduler(IScheduler policy, Supervisor supervisor) : IScheduler
{
    private const int TicksOfAnEndlessTurn = 250;

    // Delegates, because a message can name the file and line of one.
    private readonly Action<KernelThread> _enqueue = policy.Enqueue;
    private readonly Func<KernelThread> _pickNext = policy.PickNext;
    private readonly Func<KernelThread> _steal = policy.Steal;
    private readonly Func<KernelThread, int, bool> _shouldPreempt = policy.ShouldPreempt;

    public void Enqueue(KernelThread thread)
    {
        supervisor.Lock.EnterMasked();
        supervisor.Add(thread);
        thread.SupervisedBy = this;
        TryCall(_enqueue, thread, ticks: 0, out _);
        supervisor.Lock.ExitMasked();
    }

    public KernelThread PickNext() => Take(_pickNext);

    public KernelThread Steal() => Take(_steal);

    public bool ShouldPreempt(KernelThread running, int ticks)
    {
        supervisor.Lock.EnterMasked();
        bool hasAnswered = TryCall(_shouldPreempt, running, ticks, out Answer answer);
        if (hasAnswered && supervisor.Oldest.SupervisedBy == this && supervisor.StarvesOldest(running))
        {
            supervisor.Blame(ticks >= TicksOfAnEndlessTurn
                ? new PolicyMistake(_shouldPreempt, "never preempts", running)
                : new PolicyMistake(_pickNext, "starves or has lost", supervisor.Oldest));
        }

        supervisor.Lock.ExitMasked();
        return !hasAnswered || answer.Preempts;
    }

    private KernelThread Take(Func<KernelThread> method)
    {
        supervisor.Lock.EnterMasked();
        if (TryCall(method, thread: null, ticks: 0, out Answer answer))
        {
            if (answer.Thread is null)
                supervisor.Blame(new PolicyMistake(method, "returned null, so it has lost", supervisor.Oldest));
            else if (!supervisor.Holds(answer.Thread))
                supervisor.Blame(new PolicyMistake(method, "returned a thread that it does not hold:", answer.Thread));
        }

        KernelThread thread = supervisor.Mistake is null ? answer.Thread! : supervisor.Oldest;
        supervisor.Remove(thread);
        supervisor.Lock.ExitMasked();
        return thread;
    }

    /// <summary>False if the policy has made a mistake, in this call or before it.</summary>
    private bool TryCall(Delegate method, KernelThread? thread, int ticks, out Answer answer)
    {
        answer = default;
        if (supervisor.Mistake is not null)
            return false;

        using var call = new PolicyCall(supervisor);
        try
        {
            if (ReferenceEquals(method, _enqueue))
                _enqueue(thread!);
            else if (ReferenceEquals(method, _shouldPreempt))
                answer.Preempts = _shouldPreempt(thread!, ticks);
            else
                answer.Thread = ReferenceEquals(method, _steal) ? _steal() : _pickNext();

            if (supervisor.HasPostponed)
                supervisor.Blame(new PolicyMistake(method, "printed or woke a thread under the scheduler's spinlock"));
            else if (call.HasAllocated)
                supervisor.Blame(new PolicyMistake(method, "allocated memory under the scheduler's spinlock"));
        }
        catch (Exception thrown)
        {
            supervisor.Blame(new PolicyMistake(method, "threw", thrown));
        }

        return supervisor.Mistake is null;
    }

    private record struct Answer(KernelThread? Thread, bool Preempts);
}
