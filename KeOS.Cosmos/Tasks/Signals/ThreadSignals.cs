namespace KeOS.Cosmos.Tasks;

/// <summary>A thread's own signal state. Other threads read it under <see cref="Process.Lock"/>.</summary>
internal struct ThreadSignals
{
    public PendingSignals Pending;

    public SignalSet Blocked;

    /// <summary>What it waits for in <c>sigtimedwait</c>, which must wake it although it is blocked.</summary>
    public SignalSet Awaited;

    /// <summary>The mask to go back to, while a call such as <c>sigsuspend</c> has put another in force.</summary>
    public SignalSet? SavedMask;

    public AlternateStack Stack;

    public readonly bool Wants(Signal signal) => !(Blocked - Awaited).Contains(signal);
}
