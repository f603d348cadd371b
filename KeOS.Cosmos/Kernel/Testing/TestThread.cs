using System.Runtime.ExceptionServices;

namespace KeOS.Cosmos.Testing;

/// <summary>A thread for tests. A failed check or a panic on it comes out of <see cref="Join"/>.</summary>
public sealed class TestThread
{
    private readonly Semaphore _ended = new(0);
    private volatile ThreadBase? _thread;

    private TestThread()
    {
    }

    /// <summary>What escaped the body, once the thread has ended.</summary>
    internal Exception? Failure { get; private set; }

    /// <summary>Starts a thread.</summary>
    public static TestThread Start(Action body) => Start("test helper", body);

    /// <summary>
    /// Runs a body on several threads at once, each with its own number from zero, and joins them all.
    /// </summary>
    public static void RunMany(int count, Action<int> body)
    {
        TestThread[] threads = [.. Enumerable.Range(0, count).Select(number => Start(() => body(number)))];
        foreach (TestThread thread in threads)
            thread.WaitUntil(Deadline.Never);
        foreach (TestThread thread in threads)
            thread.Join();
    }

    /// <summary>Waits for the body to end, and throws what it threw.</summary>
    public void Join()
    {
        WaitUntil(Deadline.Never);
        if (Failure is not null)
            ExceptionDispatchInfo.Throw(Failure);
    }

    internal static TestThread Start(string name, Action body)
    {
        var thread = new TestThread();
        ThreadBase.StartBackground(name, () => thread.Run(body)).Expect();
        return thread;
    }

    internal bool WaitUntil(Deadline deadline)
    {
        if (!_ended.AcquireUntil(deadline).IsOk)
            return false;
        _ended.Release();
        return true;
    }

    /// <summary>Ends the thread's interruptible waits, which is as near to stopping it as is safe.</summary>
    internal void Abandon() => _thread?.Interrupt(Interruption.Any);

    private void Run(Action body)
    {
        _thread = ThreadBase.Current;
        _thread.TrapsPanics = true;
        try
        {
            body();
        }
        catch (Exception exception)
        {
            Failure = exception;
        }

        _ended.Release();
    }
}
