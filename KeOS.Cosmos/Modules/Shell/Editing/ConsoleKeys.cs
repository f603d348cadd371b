using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

/// <summary>
/// Gives the line editor a real terminal. The terminal keeps Ctrl-C as a signal even at the prompt, so none can slip
/// between a line and its command; here it turns back into a key.
/// </summary>
internal sealed class ConsoleKeys(Terminal terminal, ShellJob job) : ILineTerminal
{
    private const byte ControlC = 3;
    private const int DefaultColumns = 80;

    private byte? _next;

    public int Columns => terminal.Size.Columns > 0 ? terminal.Size.Columns : DefaultColumns;

    public static bool HasHungUp(Terminal terminal) => (terminal.Poll() & PollEvents.HangUp) != 0;

    public byte? PeekByte() => _next ??= Take(mayWait: false);

    public byte ReadByte()
    {
        // A byte read along with a Ctrl-C was typed after it, since the terminal drops what came before.
        while (job.TakeCancellation() == Signal.None)
        {
            if (_next is { } value)
            {
                _next = null;
                return value;
            }

            if ((_next = Take(mayWait: true)) is null && HasHungUp(terminal))
                break;
        }

        return ControlC;
    }

    public void Write(string text) => terminal.Write(ByteText.Encode(text));

    private byte? Take(bool mayWait)
    {
        Span<byte> one = stackalloc byte[1];
        var target = new IoTarget(one);
        OpenFlags flags = mayWait ? default : OpenFlags.NonBlocking;
        return terminal.Read(ref target, flags).TryGet(out int count) && count == 1 ? one[0] : null;
    }
}
