using System.Diagnostics;

namespace KeOS.Cosmos.Tool;

/// <summary>
/// Says that a long step has begun, and now and then that it still goes on. It writes whole lines to standard
/// error, so that steps can overlap and a command's own output stays clean.
/// </summary>
internal sealed class Progress : IDisposable
{
    private static readonly TimeSpan s_interval = TimeSpan.FromSeconds(20);

    private readonly Stopwatch _watch = Stopwatch.StartNew();
    private readonly Timer _timer;

    public Progress(string step, Func<string>? detail = null)
    {
        Say($"{step}...");
        _timer = new Timer(
            _ => Say($"{step}: {Seconds:F0} s{(detail is null ? "" : $", {detail()}")}"), null, s_interval, s_interval);
    }

    public double Seconds => _watch.Elapsed.TotalSeconds;

    public static void Say(string line) => Console.Error.WriteLine(line);

    public void Dispose() => _timer.Dispose();
}
