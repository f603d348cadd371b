using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Threads;

/// <summary>Plays a CPU for real queues and threads that never run, so that every tick is exact.</summary>
internal sealed class SimulatedCpu
{
    // A thread that seems to wait nowhere can be changed without disturbing a real CPU.
    private readonly ReadyThreads _ready = new(ReadyEntry.Nowhere);
    private readonly Dictionary<KernelThread, int> _ticks = [];

    public KernelThread? Running { get; private set; }

    public static KernelThread Create(SchedulingSettings settings = default)
    {
        var thread = new KernelThread("simulated", null);
        thread.Change(settings);
        return thread;
    }

    public int TicksOf(KernelThread thread) => _ticks.GetValueOrDefault(thread);

    public KernelThread Start(SchedulingSettings settings = default)
    {
        KernelThread thread = Create(settings);
        Wake(thread);
        return thread;
    }

    public void Wake(KernelThread thread)
    {
        using InterruptMask mask = Interrupts.Mask();
        thread.Turn.GoToBack();
        _ready.Add(thread);
        if (Running is null || _ready.Outrank(Running))
            GiveWay();
    }

    /// <summary>Puts the running thread to sleep.</summary>
    public void Sleep()
    {
        using InterruptMask mask = Interrupts.Mask();
        Running = _ready.Take();
    }

    public void Run(int ticks, long nanosecondsEach = Ticks.Period)
    {
        for (; ticks > 0; ticks--)
        {
            _ticks[Running!] = TicksOf(Running!) + 1;
            using InterruptMask mask = Interrupts.Mask();
            _ready.Charge(Running!, nanosecondsEach);
            if (_ready.Tick(Running!, ticks: 1))
                GiveWay();
        }
    }

    public void RunUntil(KernelThread thread)
    {
        while (Running != thread)
            Run(1);
    }

    private void GiveWay()
    {
        KernelThread? previous = Running;
        Running = _ready.Take();
        if (previous is not null)
            _ready.Add(previous);
    }
}
