namespace KeOS.Cosmos.Devices;

/// <summary>
/// The thread <c>input</c>. All that follows from a key or a movement happens on it, one thing after another, so the
/// state of the keyboard, the pointer and the routes needs no lock.
/// </summary>
internal static class InputThread
{
    // When this many reports wait for a slow handler, the drivers wait too, and nothing is lost.
    private const int MostWaiting = 4096;

    private static readonly Channel<Action> s_work = new(MostWaiting);
    private static AtomicBool s_isStarted;
    private static ThreadBase? s_thread;

    public static KeyRepeat Repeat { get; } = new();

    /// <summary>Has the thread do some work. The first call starts it.</summary>
    public static void Post(Action work)
    {
        if (!s_isStarted.Swap(true))
        {
            Typist.Start();
            ThreadBase.StartBackground("input", Serve).Expect();
        }

        // A handler may post too, and must not wait for itself.
        if (ThreadBase.Current != s_thread)
            s_work.Send(work);
        else if (!s_work.TrySend(work).IsOk)
            work();
    }

    /// <summary>Calls each handler of an event. One that throws is reported, and does not hinder the others.</summary>
    public static void Raise<T>(Action<T>? handlers, T happening) where T : class
    {
        foreach (Delegate handler in handlers?.GetInvocationList() ?? [])
        {
            try
            {
                ((Action<T>)handler)(happening);
            }
            catch (Exception mistake)
            {
                Log.Warn($"input: {Machine.Runtime.Describe(handler)} threw {mistake}");
            }
        }
    }

    private static void Serve()
    {
        s_thread = ThreadBase.Current;
        while (true)
        {
            if (s_work.ReceiveUntil(Repeat.Next).TryGet(out Action? work))
                work();
            else
                Repeat.Step();
        }
    }
}
