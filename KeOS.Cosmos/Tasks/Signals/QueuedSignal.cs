namespace KeOS.Cosmos.Tasks;

/// <summary>One of the <see cref="PendingSignals"/>, with the timer that sent it, if one did.</summary>
internal sealed class QueuedSignal : RangeNode<QueuedSignal>
{
    public SignalInfo Info;
    public IntervalTimer? Timer;
}
