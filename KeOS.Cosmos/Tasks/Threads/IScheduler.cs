namespace KeOS.Cosmos.Tasks;

/// <summary>
/// A scheduling policy. Each CPU has an instance of its own, which holds the threads that are ready to run there.
/// Calls come under that CPU's spinlock, so they must not allocate or sleep: keep threads in a
/// <see cref="ThreadQueue"/>. A policy must give back every thread that it was given. It never sees real-time threads,
/// which run before all of its own.
/// </summary>
public interface IScheduler
{
    /// <summary>Takes a thread that has become ready: it is new, has woken, has yielded or was preempted.</summary>
    void Enqueue(KernelThread thread);

    /// <summary>Gives up the thread to run next. Called only while the policy holds one.</summary>
    KernelThread PickNext();

    /// <summary>Gives up a thread to a CPU that has less to do. Called only while the policy holds one.</summary>
    KernelThread Steal();

    /// <summary>Asked at each timer tick while other threads are ready.</summary>
    /// <param name="running">The thread on the CPU.</param>
    /// <param name="ticks">The ticks, 4 ms apart, since it was given the CPU, this one included.</param>
    bool ShouldPreempt(KernelThread running, int ticks);
}
