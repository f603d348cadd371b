namespace KeOS.Cosmos.Files;

/// <summary>How a read or write waits.</summary>
public static class FileWaits
{
    /// <summary>Fails with WouldBlock for a file that may not wait, and with Interrupted for any signal.</summary>
    public static Result WaitForFile(this WaitQueue queue, int ticket, bool mayWait, Deadline? deadline = null) =>
        mayWait ? queue.Wait(ticket, deadline ?? Deadline.Never, Interruption.Any) : KernelError.WouldBlock;

    /// <summary>
    /// For long work that never sleeps: whether a signal has come, so that it should return what it has done.
    /// </summary>
    public static bool IsInterrupted => (ThreadBase.Current.Interruption & Interruption.Any) != 0;
}
