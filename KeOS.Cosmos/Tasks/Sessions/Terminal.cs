using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tasks;

/// <summary>
/// A terminal, as sessions, the shell and the class library's console see it. What happens to the bytes between
/// typing and reading is a subclass's business.
/// </summary>
public abstract class Terminal
{
    private WindowSize _size;

    /// <summary>Makes a terminal whose file in /dev has the given number.</summary>
    protected Terminal(uint deviceNumber) => Jobs = new TerminalJobs(this, deviceNumber);

    /// <summary>Tells of Ctrl-C and its like. A handler must not use the terminal, whose lock may be held.</summary>
    public event Action<Signal>? SignalTyped;

    /// <summary>The session that it belongs to, and its foreground job.</summary>
    public TerminalJobs Jobs { get; }

    /// <summary>Woken when there may be something to read.</summary>
    public WaitQueue InputChanged { get; } = new();

    /// <summary>Woken when there may be room to write.</summary>
    public WaitQueue OutputChanged { get; } = new();

    /// <summary>Its modes and control keys.</summary>
    public abstract Termios Settings { get; set; }

    /// <summary>Whether any typed byte is unread, even one that is not part of a whole line yet.</summary>
    public abstract bool HasInput { get; }

    /// <summary>Where the cursor is, to judge by the text that was written.</summary>
    public abstract int Column { get; }

    /// <summary>The class library, once it uses this terminal.</summary>
    internal ITerminalListener? Listener { get; set; }

    /// <summary>Its rows and columns. The foreground job hears of a change.</summary>
    public WindowSize Size
    {
        get => _size;
        set
        {
            bool changed = value != _size;
            _size = value;
            if (!changed)
                return;
            Jobs.SignalForeground(Signal.WindowChanged);
            Listener?.NoteChange();
            Listener?.TryTake(Signal.WindowChanged);
        }
    }

    /// <summary>Types all of the bytes, sleeping while too many are unread. Not from an interrupt handler.</summary>
    public abstract void Receive(ReadOnlySpan<byte> bytes);

    /// <summary>Reads what was typed. Of the flags, NonBlocking and Verbatim count.</summary>
    public abstract Result<int> Read(ref IoTarget target, OpenFlags flags);

    /// <summary>Writes to the other end. Of the flags, NonBlocking and Verbatim count.</summary>
    public abstract Result<int> Write(ref IoSource source, OpenFlags flags);

    /// <summary>What would not block now.</summary>
    public abstract PollEvents Poll();

    /// <summary>How many bytes a read could return at once.</summary>
    public abstract int CountReadable();

    /// <summary>Serves the current program's <c>ioctl</c>.</summary>
    public virtual Result Control(uint request, Va argument) => KernelError.NotTerminal;

    /// <summary>Undoes whatever a program has done to it, and takes it from that program's session.</summary>
    public virtual void Reset()
    {
        Jobs.TakeBack();
        Settings = Termios.Default;
    }

    /// <summary>For a kernel thread. Fails with Interrupted when the thread is.</summary>
    public Result<int> Read(Span<byte> destination)
    {
        var target = new IoTarget(destination);
        return Read(ref target, default);
    }

    /// <summary>For the kernel's own text. It ends early only if the thread is interrupted while it waits.</summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        var source = new IoSource(bytes);
        Write(ref source, default);
    }

    /// <summary>Opens it for the kernel, on its node in /dev if it has one.</summary>
    public ARef<File> Open(OpenFlags flags)
    {
        using ARef<Vnode> node = DeviceFiles.NodeOf(Jobs.DeviceNumber).TryGet(out ARef<Vnode> named)
            ? named
            : AnonymousNode.Create(NodeType.CharacterDevice, "tty");
        return Open(node.Value, flags | OpenFlags.NoControllingTerminal);
    }

    /// <summary>Opens it on a node. A session's leader gets the first free terminal that it opens to read.</summary>
    public ARef<File> Open(Vnode node, OpenFlags flags)
    {
        var file = new TerminalFile(this, node, flags);
        if ((flags & OpenFlags.NoControllingTerminal) == 0 && file.CanRead)
            _ = Jobs.Claim(steals: false);
        return ARef.FromRaw<File>(file);
    }

    /// <summary>Does with a typed signal what would have been done had the listener not taken it.</summary>
    internal void PassOn(Signal signal) => SignalTyped?.Invoke(signal);

    /// <summary>Hears that one more, or one fewer, has it open.</summary>
    protected internal virtual void CountUsers(int change)
    {
    }

    /// <summary>Sends the signal of a typed key to the foreground job, and tells <see cref="SignalTyped"/>.</summary>
    protected void RaiseSignal(Signal signal)
    {
        Jobs.SignalForeground(signal);
        if (Listener?.TryTake(signal) != true)
            PassOn(signal);
    }
}
