namespace KeOS.Cosmos.Core;

/// <summary>
/// The kernel's recent messages, which <c>dmesg</c> prints. Not for interrupt handlers: it allocates.
/// </summary>
public static class Log
{
    private const int Capacity = 1024;

    private static readonly Queue<string> s_lines = new();
    private static readonly RawMutex s_lock = new();

    /// <summary>Shows a warning to whoever is at the console.</summary>
    internal static Action<string>? WarningSink { get; set; }

    /// <summary>Records a message. It stays off the console, which belongs to the running program.</summary>
    public static void Info(string message)
    {
        string line = $"[{Clock.Nanoseconds / 1000 / 1_000_000,5}.{Clock.Nanoseconds / 1000 % 1_000_000:D6}] {message}";
        using RawMutexGuard guard = s_lock.Lock();
        if (s_lines.Count == Capacity)
            s_lines.Dequeue();
        s_lines.Enqueue(line);
    }

    /// <summary>Records a message that the user must see now, and prints it.</summary>
    public static void Warn(string message)
    {
        Info(message);
        WarningSink?.Invoke(message);
    }

    internal static string[] Lines()
    {
        using RawMutexGuard guard = s_lock.Lock();
        return [.. s_lines];
    }
}
