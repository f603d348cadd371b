using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// The console of a kernel without the Terminals module. It only converts line endings: it edits nothing, echoes
/// nothing, and Ctrl-C is a byte like any other unless <c>Console.CancelKeyPress</c> wants it. That is enough for
/// <c>System.Console</c> and the shell, which edit and echo for themselves.
/// </summary>
internal sealed class BareTerminal() : Terminal(SystemConsole.DeviceNumber)
{
    private const int TypeAhead = 4096;
    private const int Batch = 256;

    private readonly Mutex<Queue<byte>> _typed = new([]);
    private readonly WaitQueue _taken = new();
    private bool _lastWasReturn;
    private int _column;

    public override Termios Settings { get; set; } = Termios.Default;

    public override bool HasInput => CountReadable() > 0;

    public override int Column => _column;

    public override int CountReadable()
    {
        using MutexGuard<Queue<byte>> typed = _typed.Lock();
        return typed.Value.Count;
    }

    public override PollEvents Poll() => PollEvents.Writable | (HasInput ? PollEvents.Readable : 0);

    public override void Receive(ReadOnlySpan<byte> bytes)
    {
        for (int ticket = _taken.Ticket; CountReadable() >= TypeAhead; ticket = _taken.Ticket)
            _taken.Wait(ticket);

        using MutexGuard<Queue<byte>> typed = _typed.Lock();
        bool convertsReturn = Settings.Has(InputModes.ReturnToNewline);
        foreach (byte value in bytes)
        {
            if (IsWantedInterrupt(value))
                RaiseSignal(Signal.Interrupt);
            else if (value != '\n' || !_lastWasReturn)
                typed.Value.Enqueue(value == '\r' && convertsReturn ? (byte)'\n' : value);
            _lastWasReturn = value == '\r';
        }

        InputChanged.WakeAll();
    }

    public override Result<int> Read(ref IoTarget target, OpenFlags flags)
    {
        Span<byte> batch = stackalloc byte[Math.Min(target.Remaining, Batch)];
        while (true)
        {
            int ticket = InputChanged.Ticket;
            int count = Take(batch);
            if (count > 0 || batch.IsEmpty)
                return target.Put(batch[..count]) == count ? count : KernelError.BadAddress;
            if (InputChanged.WaitForFile(ticket, (flags & OpenFlags.NonBlocking) == 0).Fails(out KernelError error))
                return error;
        }
    }

    public override Result<int> Write(ref IoSource source, OpenFlags flags)
    {
        Span<byte> batch = stackalloc byte[Batch];
        int before = source.Done;
        while (source.Take(batch) is > 0 and int count)
            Show(batch[..count], isVerbatim: (flags & OpenFlags.Verbatim) != 0);
        return source.Done > before || source.Remaining == 0 ? source.Done - before : KernelError.BadAddress;
    }

    private bool IsWantedInterrupt(byte value) =>
        Settings.Is(ControlKey.Interrupt, value) && Settings.Has(LocalModes.Signals)
        && Listener?.Handles(Signal.Interrupt) == true;

    private int Take(Span<byte> destination)
    {
        using MutexGuard<Queue<byte>> typed = _typed.Lock();
        int count = 0;
        while (count < destination.Length && typed.Value.TryDequeue(out destination[count]))
            count++;
        _taken.WakeAll();
        return count;
    }

    private void Show(ReadOnlySpan<byte> bytes, bool isVerbatim)
    {
        int lineStart = bytes.LastIndexOfAny("\r\n"u8) + 1;
        _column = (lineStart == 0 ? _column : 0) + bytes.Length - lineStart;
        for (int end; !isVerbatim && (end = bytes.IndexOf((byte)'\n')) >= 0; bytes = bytes[(end + 1)..])
        {
            SystemConsole.Show(bytes[..end]);
            SystemConsole.Show("\r\n"u8);
        }

        SystemConsole.Show(bytes);
    }
}
