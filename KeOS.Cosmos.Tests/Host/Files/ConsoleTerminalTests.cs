using System.Text;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;
using KeOS.Cosmos.Terminals;
using Thread = System.Threading.Thread;

namespace KeOS.Cosmos.Tests.Host.Files;

/// <summary>
/// What the console does differently from a pseudo-terminal, which the conformance programs compare with Linux.
/// </summary>
public sealed class ConsoleTerminalTests
{
    private readonly List<byte> _shown = [];
    private readonly Terminal _terminal;

    public ConsoleTerminalTests() => _terminal = UnixTerminal.ForConsole(_shown.AddRange);

    private string Shown => Encoding.UTF8.GetString([.. _shown]);

    [Fact]
    public void EachReaderOfAPasteGetsItsPartInItsOwnMode()
    {
        _terminal.Receive("a\r\nb\u007fc\r\nd\u007f\r\n"u8);
        _terminal.Settings = Termios.Default.WithoutEditing();
        Assert.Equal("a\n", Read(1) + Read(1));
        _terminal.Settings = Termios.Default;
        Assert.Equal("", Shown);
        Assert.Equal("c\n", Read(100));
        _terminal.Settings = Termios.Default.WithoutEditing();
        Assert.Equal("d\u007f\n", Read(100));
        Assert.Equal("b\b \bc\r\n", Shown);
    }

    [Fact]
    public void APasteLargerThanEveryBufferLosesNothing()
    {
        string text = string.Concat(
            Enumerable.Range(0, 200).Select(line => new string((char)('a' + (line % 26)), line * 50) + "\n"));
        var typist = new Thread(() => _terminal.Receive(Encoding.UTF8.GetBytes(text + "\u0004")));
        typist.Start();
        var received = new StringBuilder();
        while (Read(10_000) is [_, ..] part)
            received.Append(part);
        typist.Join();
        Assert.Equal(text, received.ToString());
    }

    [Fact]
    public void ControlCActsOnArrivalAndDropsWhatCameBefore()
    {
        List<Signal> signals = [];
        _terminal.SignalTyped += signals.Add;
        _terminal.Receive("old\n\u0003\u0016\u0003new\n"u8);
        Assert.Equal([Signal.Interrupt], signals);
        Assert.Equal("\u0003new\n", Read(100));
        Assert.Single(signals);
    }

    [Theory]
    [InlineData("ab\rc", 100, "ab\r")]
    [InlineData("ab\nc", 100, "ab\n")]
    [InlineData("ab\u0004c", 100, "ab")]
    [InlineData("\u0004c", 100, "")]
    [InlineData("ax\u007fbcd", 3, "abc")]
    public void AKeosReadEndsAsItsInterfaceSays(string typed, int room, string expected)
    {
        _terminal.Receive(Encoding.UTF8.GetBytes(typed));
        Assert.Equal(expected, Read(room, asKeos: true));
        Assert.True(_terminal.HasInput);
    }

    [Fact]
    public void AKeosWriteGainsNoReturn()
    {
        var source = new IoSource("a\n"u8);
        _terminal.Write(ref source, OpenFlags.Verbatim);
        _terminal.Write("b\n"u8);
        Assert.Equal("a\nb\r\n", Shown);
    }

    private string Read(int room, bool asKeos = false)
    {
        byte[] buffer = new byte[room];
        var target = new IoTarget(buffer);
        int count = _terminal.Read(ref target, asKeos ? OpenFlags.Verbatim : default).Value;
        return Encoding.UTF8.GetString(buffer, 0, count);
    }
}
