using System.Text;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos;

internal static class TraceCommand
{
    private const int LinesPerWrite = 64;

    [ShellCommand(
        "trace",
        "ACTION [FILE]",
        "Records switches, faults, calls and commits for Perfetto: start, save FILE, or stop")]
    public static int Run(CommandContext context)
    {
        switch (context.Operands)
        {
            case ["start"] when Trace.IsOn:
                return context.Fail("a trace is running already");
            case ["start"]:
                Trace.Start();
                return 0;
            case ["stop"] or ["save", _] when !Trace.IsOn:
                return context.Fail("no trace is running; begin with 'trace start'");
            case ["stop"]:
                Trace.Stop();
                return 0;
            case ["save", var path]:
                return Save(context, path);
            default:
                return context.Fail("use 'trace start', 'trace save FILE' or 'trace stop'");
        }
    }

    private static int Save(CommandContext context, string path)
    {
        // Opening first means that a mistyped path loses no events.
        if (context.Create(path).Fails(out ARef<File> file, out KernelError error))
            return context.Fail(path, error);

        using (file)
        {
            (TraceEvent[] events, long dropped) = Trace.Stop();
            foreach (string[] lines in ChromeTrace.Format(events, Clock.Nanoseconds).Chunk(LinesPerWrite))
            {
                if (file.Value.WriteAll(Encoding.ASCII.GetBytes(string.Join('\n', lines) + '\n')).Fails(out error))
                    return context.Fail(path, error);
            }

            context.WriteLine(
                $"{events.Length} events saved{(dropped > 0 ? $"; {dropped} earlier ones did not fit" : "")}");
            return 0;
        }
    }
}
