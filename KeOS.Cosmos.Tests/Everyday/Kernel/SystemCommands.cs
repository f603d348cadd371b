using System.IO.MemoryMappedFiles;
using System.Runtime.CompilerServices;
using System.Runtime.Versioning;
using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos.Tests.Everyday;

/// <summary>What cannot be compared with the desktop, because it needs a terminal or ends the machine.</summary>
internal static class SystemCommands
{
    [ShellCommand("window", "", "Prints the window's size, and where the cursor goes")]
    public static int Window(CommandContext context)
    {
        Console.Title = "a title";
        Console.Beep();
        Console.SetCursorPosition(3, 5);
        Console.Write("é\n\tx");
        (int, int) afterLibrary = Console.GetCursorPosition();
        context.Write("\nabc");
        (int, int) afterShell = Console.GetCursorPosition();
        Console.WriteLine($" {afterLibrary} {afterShell} {Console.WindowWidth}x{Console.WindowHeight}.");
        return 0;
    }

    [ShellCommand("beep", "", "Plays 441 Hz, and asks for a tone that is too low")]
    [SupportedOSPlatform("windows")]
    public static int Beep(CommandContext context)
    {
        Console.Beep(441, 1000);
        try
        {
            Console.Beep(36, 1);
        }
        catch (ArgumentOutOfRangeException refusal)
        {
            context.WriteLine($"refused {refusal.ParamName}");
        }

        return 0;
    }

    [ShellCommand("keys", "", "Reads a line and then keys up to Enter")]
    public static int Keys(CommandContext context)
    {
        static void Refuse(object? sender, ConsoleCancelEventArgs key)
        {
            key.Cancel = true;
            Console.WriteLine($"refused {key.SpecialKey}");
        }

        Console.CancelKeyPress += Refuse;
        Console.WriteLine($"ready {Console.IsInputRedirected} {Console.IsOutputRedirected}");
        List<string> seen = [Console.ReadLine()!];
        Console.CancelKeyPress -= Refuse;
        Console.TreatControlCAsInput = true;
        Console.WriteLine("now keys");
        ConsoleKeyInfo key;
        do
        {
            key = Console.ReadKey(intercept: true);
            seen.Add($"{key.Key}/{(int)key.KeyChar}/{key.Modifiers}");
        }
        while (key.Key != ConsoleKey.Enter);
        Console.TreatControlCAsInput = false;
        Console.WriteLine(string.Join(' ', seen));
        return 0;
    }

    [ShellCommand("recurse", "", "Recurses without end, printing as it goes")]
    public static int Recurse(CommandContext context) => Descend(0);

    [ShellCommand("accumulate", "", "Keeps small objects without end")]
    public static int Accumulate(CommandContext context)
    {
        for (var kept = new LinkedList<byte[]>(); ;)
            kept.AddLast(new byte[4000]);
    }

    [ShellCommand("leave", "", "Writes to a mapped file, and exits without closing it")]
    public static int Leave(CommandContext context)
    {
        var file = MemoryMappedFile.CreateFromFile("/data/mapped", FileMode.Create, null, capacity: 5);
        MemoryMappedViewStream view = file.CreateViewStream();
        view.Write("old"u8);
        view.Flush();
        view.Write("er"u8);
        AppDomain.CurrentDomain.ProcessExit += (_, _) => Console.WriteLine($"leaving with {Environment.ExitCode}");
        Environment.Exit(3);
        GC.KeepAlive(view);
        return 0;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Descend(int depth)
    {
        Console.Write(depth % 100 == 0 ? $"{depth} " : "");
        File.Exists($"/tmp/{depth}");
        return depth < 0 ? 0 : Descend(depth + 1) + 1;
    }
}
