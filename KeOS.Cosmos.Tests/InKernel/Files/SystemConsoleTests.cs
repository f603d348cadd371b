using System.IO;
using System.Text;
using System.Threading;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Runtime;
using KeOS.Cosmos.Tasks;
using KeOS.Cosmos.Terminals;

namespace KeOS.Cosmos.Tests.InKernel.Files;

/// <summary>
/// Runs each call of <see cref="Console"/> that the manual lists, with another terminal in the console's place.
/// </summary>
internal sealed class SystemConsoleTests : IDisposable
{
    private readonly Terminal _realConsole = SystemConsole.Terminal;
    private readonly TextWriter _realOutput = Console.Out;
    private readonly List<byte> _shown = [];
    private readonly Terminal _terminal;

    public SystemConsoleTests()
    {
        _terminal = UnixTerminal.ForConsole(_shown.AddRange);
        _terminal.Size = new WindowSize(Rows: 24, Columns: 80);
        KernelFiles.UseConsole(_terminal);
        Console.SetOut(new StreamWriter(Console.OpenStandardOutput()) { AutoFlush = true });
    }

    private string Shown => Encoding.UTF8.GetString([.. _shown]);

    public void Dispose()
    {
        Console.Out.Dispose();
        Console.SetOut(_realOutput);
        KernelFiles.UseConsole(_realConsole);
    }

    [KernelTest]
    public void Writing()
    {
        Console.Write("é");
        Console.WriteLine(42);
        using (Stream errors = Console.OpenStandardError())
            errors.Write("!"u8);
        Assert.Equal("é42\r\n!", Shown);
        Assert.Equal((80, 24), (Console.WindowWidth, Console.WindowHeight));
    }

    [KernelTest]
    public void ColoursAndTheCursor()
    {
        Console.ForegroundColor = ConsoleColor.DarkRed;
        Console.BackgroundColor = ConsoleColor.Blue;
        Console.ResetColor();
        Assert.Contains("\e[31m\e[104m\e[39;49m", Shown);
        _shown.Clear();
        Console.Clear();
        Console.SetCursorPosition(4, 2);
        Console.CursorVisible = false;
        Assert.Equal("\e[H\e[2J\e[3;5H\e[?25l", Shown);
    }

    [KernelTest]
    public void ReadLineEditsAndLeavesTheNextLineToOthers()
    {
        _terminal.Receive("ab\u007fç\r\nnext\r"u8);
        Assert.Equal("aç", Console.ReadLine());
        Assert.Equal("ab\b \bç\r\n", Shown);
        byte[] rest = new byte[16];
        Assert.Equal("next\n", Encoding.UTF8.GetString(rest, 0, Assert.Ok(_terminal.Read(rest))));
    }

    [KernelTest]
    public static void ABareTerminalGivesKeysAndControlC()
    {
        var bare = new BareTerminal();
        using var cancelled = new SemaphoreSlim(0);
        void Cancel(object? sender, ConsoleCancelEventArgs key)
        {
            // Otherwise the key would go on to act on the console, which by then may be the real one again.
            key.Cancel = true;
            cancelled.Release();
        }

        KernelFiles.UseConsole(bare);
        Console.CancelKeyPress += Cancel;
        try
        {
            bare.Receive("\u0003\r\n"u8);
            cancelled.Wait();
            Assert.Equal('\r', Console.ReadKey(intercept: true).KeyChar);
            Assert.False(Console.KeyAvailable);
        }
        finally
        {
            Console.CancelKeyPress -= Cancel;
            KernelFiles.UseConsole(SystemConsole.Terminal);
        }
    }

    [KernelTest]
    public void Keys()
    {
        Assert.False(Console.KeyAvailable);
        _terminal.Receive("x\e[A\r\n"u8);
        Assert.True(Console.KeyAvailable);
        Assert.Equal('x', Console.ReadKey().KeyChar);
        Assert.Equal(ConsoleKey.UpArrow, Console.ReadKey(intercept: true).Key);
        Assert.Equal(new ConsoleKeyInfo('\r', ConsoleKey.Enter, false, false, false), Console.ReadKey(intercept: true));
        Assert.False(Console.KeyAvailable);
        Assert.Equal("x", Shown);
    }
}
