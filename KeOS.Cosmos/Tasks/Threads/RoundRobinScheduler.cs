namespace KeOS.Cosmos.Tasks;

/// <summary>Runs the ready threads in turn, each for at least one whole tick.</summary>
internal sealed class RoundRobinScheduler : IScheduler
{
    public const string Name = "round-robin";

    private const int TicksPerTurn = 2;

    private readonly ThreadQueue _ready = new();

    public void Enqueue(KernelThread thread) => _ready.Enqueue(thread);

    public KernelThread PickNext() => _ready.Dequeue();

    // The thread that has waited longest has the least left in this CPU's cache.
    public KernelThread Steal() => _ready.Dequeue();

    public bool ShouldPreempt(KernelThread running, int ticks) => ticks >= TicksPerTurn;
}
