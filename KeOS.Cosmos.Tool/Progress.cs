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
    private readonly TimeSpan _interval;
    private readonly Timer _timer;

    public Progress(string step, Func<string>? detail = null)
        : this(step, detail, s_interval) => Say($"{step}...");

    private Progress(string step, Func<string>? detail, TimeSpan interval)
    {
        _interval = interval;
        _timer = new Timer(
            _ => Say($"{step}: {Seconds:F0} s{(detail is null ? "" : $", {detail()}")}"), null, interval, interval);
    }

    public double Seconds => _watch.Elapsed.TotalSeconds;

    /// <summary>For a wait that is usually short: nothing is said unless it turns out to be long.</summary>
    public static Progress WhenSlow(string step, TimeSpan? interval = null) => new(step, null, interval ?? s_interval);

    public static void Say(string line) => Console.Error.WriteLine(line);

    /// <summary>Puts off the next line, because the user has just seen another sign of life.</summary>
    public void Postpone() => _timer.Change(_interval, _interval);

    public void Dispose() => _timer.Dispose();
}
