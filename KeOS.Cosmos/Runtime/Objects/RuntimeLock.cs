using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>A spinlock that also works at boot, before there are threads or a <see cref="Machine"/>.</summary>
internal unsafe struct RuntimeLock
{
    private int _taken;

    public static void Mask()
    {
        if (StackHeader.Current->Thread is { } thread)
            Interrupts.Push(thread);
    }

    public static void Unmask()
    {
        if (StackHeader.Current->Thread is { } thread)
            Interrupts.Pop(thread);
    }

    public void Enter()
    {
        Mask();
        while (Interlocked.Exchange(ref _taken, 1) != 0)
            Machine.Processor.Relax();
    }

    public void Exit()
    {
        Volatile.Write(ref _taken, 0);
        Unmask();
    }
}
