using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Terminals;

/// <summary>
/// A pseudo-terminal whose other end is your code, for a window or the like. You type on it, and draw its screen.
/// </summary>
public sealed class VirtualTerminal : IDisposable
{
    private readonly PseudoTerminal _pair;
    private AtomicBool _isDisposed;

    /// <summary>Makes one, with a file in /dev/pts.</summary>
    /// <exception cref="InvalidOperationException">All the pseudo-terminals are in use.</exception>
    public VirtualTerminal(int columns, int rows)
    {
        Screen = new TextScreen(columns, rows);
        _pair = PseudoTerminal.Create(Show).TryGet(out PseudoTerminal? pair)
            ? pair
            : throw new InvalidOperationException("All the pseudo-terminals are in use.");
        _pair.IsLocked = false;
        Terminal.Size = new WindowSize((ushort)rows, (ushort)columns);
    }

    /// <summary>Tells that the screen has changed. A handler must not use the terminal, whose lock is held.</summary>
    public event Action? Changed;

    /// <summary>What it shows.</summary>
    public TextScreen Screen { get; }

    /// <summary>The end that a shell or a program uses.</summary>
    public Terminal Terminal => _pair.Terminal;

    /// <summary>Types bytes, as an xterm would send them. It never waits, and returns how many had room.</summary>
    public int Type(ReadOnlySpan<byte> bytes) => _pair.Terminal.Offer(bytes);

    /// <summary>Hangs up, which ends the shell on it and sends <c>SIGHUP</c> to that shell's jobs.</summary>
    public void Dispose()
    {
        if (_isDisposed.Swap(true))
            return;
        _pair.Dissolve();
        _pair.Terminal.SignalHangUp();
    }

    private void Show(ReadOnlySpan<byte> bytes)
    {
        Screen.Write(bytes);
        Changed?.Invoke();
    }
}
