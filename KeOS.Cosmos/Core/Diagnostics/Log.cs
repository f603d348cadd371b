using System.Text;

namespace KeOS.Cosmos.Core;

/// <summary>
/// The kernel's recent messages, which <c>dmesg</c> prints. Not for interrupt handlers: it allocates.
/// </summary>
public static class Log
{
    private const int Capacity = 1024;

    private static readonly Queue<string> s_lines = new();
    private static readonly RawMutex s_lock = new();

    // The warnings that came before there was a console.
    private static readonly List<string> s_unshown = [];
    private static StringBuilder? s_diverted;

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
        using (s_lock.Lock())
        {
            if (s_diverted is not null)
            {
                s_diverted.Append(message).Append('\n');
                return;
            }

            if (Machine.Console is null && s_unshown.Count < Capacity)
                s_unshown.Add(message);
        }

        Machine.Console?.Warn(message);
    }

    internal static void ShowOn(IConsoleOutput console)
    {
        Machine.StartConsole(console);
        s_unshown.ForEach(console.Warn);
    }

    /// <summary>
    /// For a test that provokes warnings: collects them and keeps them off the console. Null ends that.
    /// </summary>
    internal static void DivertWarnings(StringBuilder? collected)
    {
        using RawMutexGuard guard = s_lock.Lock();
        s_diverted = collected;
    }

    internal static string[] Lines()
    {
        using RawMutexGuard guard = s_lock.Lock();
        return [.. s_lines];
    }
}
