namespace KeOS.Cosmos.Tasks;

/// <summary>Hears of what a thread and its descendants do. It is called on that thread, with no lock held.</summary>
internal interface ICallTracer
{
    /// <summary>The thread is about to make the call that its registers describe. A tracer may change them.</summary>
    void Entering(UserThread thread);

    void Returned(UserThread thread, long result);

    void Signalled(UserThread thread, in SignalInfo info);

    void Left(UserThread thread);
}
