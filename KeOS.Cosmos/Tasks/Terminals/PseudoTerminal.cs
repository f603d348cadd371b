using System.Text;
using KeOS.Cosmos.Storage;

namespace KeOS.Cosmos.Tasks;

/// <summary>
/// A terminal whose other end is a program: the holder of its <see cref="PseudoTerminalMaster"/>. See <c>pty(7)</c>.
/// </summary>
internal sealed class PseudoTerminal : TerminalLine
{
    private const int MaxCount = 64;
    private const int OutputCapacity = 8192;

    private static readonly PseudoTerminal?[] s_all = new PseudoTerminal?[MaxCount];

    // Taken under the terminal's lock or alone.
    private readonly RawMutex _lock = new();
    private readonly Queue<byte> _output = new();
    private int _users;

    private PseudoTerminal(int index)
    {
        Index = index;
        Terminal = new Terminal(this, DeviceNumber.FirstPseudoTerminal + index);
    }

    /// <summary>/dev/pts, which holds a node for each.</summary>
    public static Vnode Directory { get; set; } = null!;

    public int Index { get; }

    public Terminal Terminal { get; }

    /// <summary>Whether opening the terminal is refused, as it is until <c>unlockpt</c>.</summary>
    public bool IsLocked { get; set; } = true;

    /// <summary>Whether the terminal has been open, and is no longer.</summary>
    public bool IsDeserted { get; private set; }

    public WaitQueue OutputArrived { get; } = new();

    public int OutputCount => _output.Count;

    public override int Room => OutputCapacity - _output.Count;

    private byte[] Name => Encoding.ASCII.GetBytes($"{Index}");

    /// <summary>Makes a new pair, and opens its master.</summary>
    public static Result<ARef<File>> Create(Vnode maker, OpenFlags flags)
    {
        for (int index = 0; index < MaxCount; index++)
        {
            if (s_all[index] is not null)
                continue;
            var pair = new PseudoTerminal(index);
            if (Interlocked.CompareExchange(ref s_all[index], pair, null) is not null)
                continue;
            NewNode node = DeviceDirectory.Device(pair.Terminal.Jobs.DeviceNumber);
            if (!Vfs.Make(new PathOrigin(Directory), pair.Name, node).Fails(out KernelError error))
                return ARef.FromRaw<File>(new PseudoTerminalMaster(pair, maker, flags));
            s_all[index] = null;
            return error;
        }

        return KernelError.NoSpace;
    }

    public static PseudoTerminal? Find(int deviceNumber) =>
        deviceNumber - DeviceNumber.FirstPseudoTerminal is >= 0 and < MaxCount and int index ? s_all[index] : null;

    public override void Send(ReadOnlySpan<byte> bytes)
    {
        using RawMutexGuard guard = _lock.Lock();
        foreach (byte value in bytes)
            _output.Enqueue(value);
        OutputArrived.WakeAll();
    }

    public override void CountUsers(int change)
    {
        using RawMutexGuard guard = _lock.Lock();
        IsDeserted = (_users += change) == 0;
        OutputArrived.WakeAll();
        Terminal.TypeAheadChanged.WakeAll();
    }

    /// <summary>Moves output to the master, and returns how much.</summary>
    public int Take(Span<byte> destination)
    {
        using RawMutexGuard guard = _lock.Lock();
        int count = 0;
        while (count < destination.Length && _output.TryDequeue(out destination[count]))
            count++;
        if (count > 0)
            Terminal.OutputChanged.WakeAll();
        return count;
    }

    /// <summary>The master has closed.</summary>
    public void Dissolve()
    {
        Terminal.HangUp();

        // A program may have removed the node already.
        _ = Vfs.Unlink(new PathOrigin(Directory), Name);
        s_all[Index] = null;
    }
}
