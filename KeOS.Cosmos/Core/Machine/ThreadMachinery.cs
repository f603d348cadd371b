namespace KeOS.Cosmos.Core;

/// <summary>
/// What the scheduler needs of a machine: stacks, context switches, a timer, and a way to halt and wake CPUs.
/// </summary>
internal abstract class ThreadMachinery
{
    public const int SmallestStack = 60 * 1024;
    public const int LargestStack = 120 * 1024 * 1024;

    /// <summary>What the machine calls in return. Set before the first interrupt.</summary>
    public SchedulerEvents Events { get; set; } = null!;

    /// <summary>
    /// Gives a thread a stack on which the first switch calls <see cref="SchedulerEvents.ThreadStarted"/>. With a
    /// reserve, the user's code gets an exception for overflowing it.
    /// </summary>
    public abstract Result CreateStack(ThreadBase thread, int size, bool hasReserve);

    /// <summary>Takes back the stack of a thread that no CPU runs any more. Works with interrupts masked.</summary>
    public abstract void ReleaseStack(ThreadBase thread);

    /// <summary>Suspends the current thread and resumes another. Interrupts are masked.</summary>
    public abstract void Switch(ThreadBase current, ThreadBase next);

    /// <summary>Serves interrupts, halting until there is one. Called, and returns, with interrupts masked.</summary>
    public abstract void Halt();

    /// <summary>Interrupts another CPU, so that it leaves <see cref="Halt"/> or user mode.</summary>
    public abstract void Kick(int cpu);

    /// <summary>Sets this CPU's next <see cref="SchedulerEvents.TimerFired"/>, which may come early.</summary>
    public abstract void SetTimer(long nanosecondsFromNow);
}
