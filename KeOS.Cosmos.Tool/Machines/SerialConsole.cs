using System.Diagnostics;
using System.Text;
using System.Text.RegularExpressions;

namespace KeOS.Cosmos.Tool.Machines;

/// <summary>
/// The far end of a guest's serial line. What arrives is kept, without carriage returns, and each wait consumes it
/// up to the end of what was waited for. A wait fails at once if the kernel halts or the machine ends.
/// </summary>
internal sealed class SerialConsole(Stream input)
{
    private const string Halted = "System halted.\n";
    private const int TailLength = 6000;
    private const int ReadSize = 4096;

    private readonly object _gate = new();
    private readonly StringBuilder _transcript = new();
    private int _consumed;

    /// <summary>Is given the guest's output as it comes.</summary>
    public event Action<string>? Received;

    /// <summary>Why the machine ended, once it has.</summary>
    public string? WhyEnded { get; private set; }

    /// <summary>
    /// How long a wait may last. It is only a guard against hangs, so it allows for a very busy host.
    /// </summary>
    public TimeSpan Patience { get; set; } = TimeSpan.FromMinutes(5);

    /// <summary>All that the guest has printed.</summary>
    public string Transcript
    {
        get
        {
            lock (_gate)
                return _transcript.ToString();
        }
    }

    public void Send(string text) => Send(Encoding.UTF8.GetBytes(text));

    public void Send(ReadOnlySpan<byte> bytes)
    {
        try
        {
            input.Write(bytes);
            input.Flush();
        }
        catch (IOException)
        {
            throw Failure("The machine has stopped, and takes no input.");
        }
    }

    /// <summary>Waits for some text, and returns what came before it.</summary>
    public string Expect(string text) => Expect(new Regex(Regex.Escape(text)), out _);

    /// <summary>Waits for a pattern, and returns what came before it.</summary>
    public string Expect(Regex pattern, out Match match)
    {
        long started = Stopwatch.GetTimestamp();
        lock (_gate)
        {
            while (true)
            {
                string unread = _transcript.ToString(_consumed, _transcript.Length - _consumed);
                match = pattern.Match(unread);
                if (match.Success)
                {
                    _consumed += match.Index + match.Length;
                    return unread[..match.Index];
                }

                if (WhyEnded is not null)
                    throw Failure(WhyEnded);
                WaitForNews(started, $"print /{pattern}/");
            }
        }
    }

    /// <summary>Waits until the machine has ended.</summary>
    public void ExpectEnd()
    {
        long started = Stopwatch.GetTimestamp();
        lock (_gate)
        {
            while (WhyEnded is null)
                WaitForNews(started, "stop");
        }
    }

    /// <summary>An exception that shows the guest's last words.</summary>
    public UserException Failure(string problem)
    {
        string transcript = Transcript;
        string tail = transcript[Math.Max(0, transcript.Length - TailLength)..];
        return new UserException(tail.Length == 0 ? problem : $"{problem} It last printed:\n{tail}");
    }

    /// <summary>Takes in the guest's output until there is no more.</summary>
    internal void Receive(Stream output)
    {
        Decoder decoder = Encoding.UTF8.GetDecoder();
        byte[] bytes = new byte[ReadSize];
        char[] text = new char[Encoding.UTF8.GetMaxCharCount(ReadSize)];
        for (int count; (count = output.Read(bytes)) > 0;)
        {
            int length = decoder.GetChars(bytes, 0, count, text, 0);
            string news = new string(text, 0, length).Replace("\r", "", StringComparison.Ordinal);
            Received?.Invoke(news);
            lock (_gate)
            {
                _transcript.Append(news);
                Monitor.PulseAll(_gate);
            }
        }
    }

    internal void End(string why)
    {
        lock (_gate)
        {
            WhyEnded = why;
            Monitor.PulseAll(_gate);
        }
    }

    private void WaitForNews(long started, string awaited)
    {
        if (HasHalted())
            throw Failure("The kernel panicked.");
        if (Patience != Timeout.InfiniteTimeSpan && Stopwatch.GetElapsedTime(started) > Patience)
            throw Failure($"The machine did not {awaited} within {Patience.TotalSeconds:F0} s.");
        Monitor.Wait(_gate, TimeSpan.FromSeconds(1));
    }

    private bool HasHalted() =>
        _transcript.Length >= Halted.Length
        && _transcript.ToString(_transcript.Length - Halted.Length, Halted.Length) == Halted
        && _transcript.ToString().Contains("KERNEL PANIC: ", StringComparison.Ordinal);
}
