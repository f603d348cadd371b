using System.Text;

namespace KeOS.Cosmos;

/// <summary>
/// Writes events in Chrome's trace format, which Perfetto opens. One group of tracks shows which thread each CPU ran,
/// and another what each thread did.
/// </summary>
internal static class ChromeTrace
{
    private const int CpuGroup = 0;
    private const int ThreadGroup = 1;

    /// <summary>The document, in lines. The events are in order of their start.</summary>
    public static IEnumerable<string> Format(TraceEvent[] events, long endedAt)
    {
        yield return """{"displayTimeUnit":"ns","traceEvents":[""";
        var running = new Dictionary<int, TraceEvent>();
        var threadNames = new Dictionary<long, string?>();
        foreach (TraceEvent entry in events)
        {
            if (entry.Kind != TraceKind.Switch)
            {
                yield return Slice(entry, ThreadGroup, entry.ThreadId, entry.Duration);
                continue;
            }

            if (running.TryGetValue(entry.Cpu, out TraceEvent before))
                yield return Slice(before, CpuGroup, entry.Cpu, entry.Start - before.Start);
            running[entry.Cpu] = entry;
            threadNames[entry.Value] = entry.Name;
        }

        foreach ((int cpu, TraceEvent last) in running)
        {
            yield return Slice(last, CpuGroup, cpu, endedAt - last.Start);
            yield return Label("thread_name", CpuGroup, cpu, $"CPU {cpu}") + ",";
        }

        foreach ((long id, string? name) in threadNames)
            yield return Label("thread_name", ThreadGroup, id, name) + ",";
        yield return Label("process_name", CpuGroup, 0, "CPUs") + ",";
        yield return Label("process_name", ThreadGroup, 0, "Threads") + "]}";
    }

    private static string Slice(TraceEvent entry, int group, int track, long duration)
    {
        string value = entry.Kind == TraceKind.PageFault ? $"0x{entry.Value:x}" : $"{entry.Value}";
        string timing = $"\"cat\":\"{entry.Kind}\",\"ts\":{Microseconds(entry.Start)},\"dur\":{Microseconds(duration)}";
        return Event($"\"ph\":\"X\",{timing}", entry.Name ?? $"{entry.Kind}", group, track, ("value", value)) + ",";
    }

    private static string Label(string kind, int group, long track, string? name) =>
        Event("\"ph\":\"M\"", kind, group, track, ("name", name ?? ""));

    private static string Event(string fields, string name, int group, long track, (string Key, string Text) detail) =>
        $"{{{fields},\"name\":{Quote(name)},\"pid\":{group},\"tid\":{track},"
        + $"\"args\":{{{Quote(detail.Key)}:{Quote(detail.Text)}}}}}";

    private static string Microseconds(long nanoseconds) => $"{nanoseconds / 1000}.{nanoseconds % 1000:D3}";

    // A program chooses its thread's name, so it may hold anything.
    private static string Quote(string text)
    {
        var quoted = new StringBuilder("\"");
        foreach (char letter in text)
            quoted.Append(letter is < ' ' or > '~' or '"' or '\\' ? $"\\u{(int)letter:x4}" : $"{letter}");
        return quoted.Append('"').ToString();
    }
}
