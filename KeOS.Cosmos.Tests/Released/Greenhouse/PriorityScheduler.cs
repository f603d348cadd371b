using KeOS.Cosmos.Tasks;

namespace Greenhouse;

/// <summary>Round robin at two levels: a thread with a positive priority runs before all others.</summary>
internal sealed class PriorityScheduler : IScheduler
{
    private const int TicksInASlice = 3;

    private static long s_choices;

    private readonly ThreadQueue _urgent = new();
    private readonly ThreadQueue _ordinary = new();

    public static long Choices => Interlocked.Read(ref s_choices);

    public void Enqueue(KernelThread thread) => (thread.Priority > 0 ? _urgent : _ordinary).Enqueue(thread);

    public KernelThread PickNext()
    {
        Interlocked.Increment(ref s_choices);
        return (_urgent.IsEmpty ? _ordinary : _urgent).Dequeue();
    }

    public KernelThread Steal() => PickNext();

    public bool ShouldPreempt(KernelThread running, int ticks) =>
        ticks >= TicksInASlice || (running.Priority <= 0 && !_urgent.IsEmpty);
}
