namespace KeOS.Cosmos.Core;

/// <summary>What a machine tells the scheduler. Each call comes with interrupts masked.</summary>
internal abstract class SchedulerEvents
{
    /// <summary>A new thread runs for the first time. Never returns.</summary>
    public abstract void ThreadStarted();

    /// <summary>The timer's interrupt handler. It is told whether it interrupted the kernel or a program.</summary>
    public abstract void TimerFired(bool inKernel);

    /// <summary>An interrupt has been served, and the code that it interrupted may be preempted.</summary>
    public abstract void InterruptServed();
}
