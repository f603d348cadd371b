namespace KeOS.Cosmos.Files;

/// <summary>
/// An open socket, as Linux's calls and the class library both use it. Addresses are the bytes of a
/// <c>struct sockaddr</c>, options have Linux's numbers, and errors are Linux's. Several threads may call it at once.
/// </summary>
public abstract class SocketFile : File
{
    /// <summary>The size of Linux's <c>struct sockaddr_storage</c>.</summary>
    public const int LongestAddress = 128;

    internal const int LongestOption = 256;
    internal const uint LargestBacklog = 4096;

    private Atomic<int> _pendingError;

    /// <summary>Makes a socket with one count.</summary>
    protected SocketFile(SocketKind kind)
        : this(AnonymousNode.Create(NodeType.Socket, "socket"), kind)
    {
    }

    private SocketFile(ARef<Vnode> node, SocketKind kind)
        : base(node.Value, OpenFlags.ReadWrite)
    {
        Kind = kind;
        node.Dispose();
    }

    /// <summary>Its family, style and protocol.</summary>
    public SocketKind Kind { get; }

    /// <summary>The options that all sockets share.</summary>
    public SocketOptions Options { get; protected init; } = new();

    /// <summary>Whether it accepts connections.</summary>
    public virtual bool IsListening => false;

    /// <inheritdoc/>
    public sealed override WaitQueue InputChanged { get; } = new();

    /// <inheritdoc/>
    public sealed override WaitQueue OutputChanged { get; } = new();

    /// <summary>Whether its calls wait, unless they are told not to.</summary>
    internal bool IsBlocking => MayWait(Flags);

    /// <summary>Whether an error waits for the next call.</summary>
    protected bool HasError => _pendingError.Load() != 0;

    /// <summary>Makes a socket of whichever module serves its family.</summary>
    public static Result<ARef<SocketFile>> Create(SocketKind kind) =>
        SocketFamilyAttribute.Create(kind).Fails(out SocketFile? made, out KernelError error)
            ? error
            : ARef.FromRaw(made);

    /// <summary>Gives it an address.</summary>
    public abstract Result Bind(ReadOnlySpan<byte> address);

    /// <summary>Gives it a peer. If it may not wait, it may fail with InProgress and go on by itself.</summary>
    public abstract Result Connect(ReadOnlySpan<byte> address, bool mayWait);

    /// <summary>Connects two new sockets of one kind to each other, for <c>socketpair</c>.</summary>
    public virtual Result PairWith(SocketFile other) => KernelError.NotSupported;

    /// <summary>Lets about so many connections wait for <see cref="Accept"/>.</summary>
    public virtual Result Listen(int backlog) => KernelError.NotSupported;

    /// <summary>Takes the oldest waiting connection.</summary>
    public virtual Result<ARef<SocketFile>> Accept(bool mayWait) => KernelError.NotSupported;

    /// <summary>Writes its own address or its peer's in room for the longest, and returns the length.</summary>
    public abstract Result<int> GetAddress(Span<byte> address, bool ofPeer);

    /// <summary>Ends one direction or both.</summary>
    public virtual Result Shutdown(bool receiving, bool sending) => KernelError.NotSupported;

    /// <summary>Sends, and returns how many bytes. It fails only if it sent nothing.</summary>
    public abstract Result<int> Send(ref IoSource source, scoped ref SocketMessage message);

    /// <summary>Receives, and returns how many bytes. It fails only if it received nothing.</summary>
    public abstract Result<int> Receive(ref IoTarget target, scoped ref SocketMessage message);

    /// <summary>Sets an option. A subclass serves its own levels, and passes on the rest.</summary>
    public virtual Result SetOption(int level, int name, ReadOnlySpan<byte> value) =>
        level == SocketOptions.Level ? Options.Set(name, value) : KernelError.NoSuchOption;

    /// <summary>Writes an option's value in room for 256 bytes, and returns its length.</summary>
    public virtual Result<int> GetOption(int level, int name, Span<byte> value) =>
        level == SocketOptions.Level ? Options.Get(this, name, value) : KernelError.NotSupported;

    /// <summary>Gives the error that waits for the next call, and forgets it.</summary>
    public KernelError TakeError() => HasError ? (KernelError)_pendingError.Swap(0) : KernelError.None;

    /// <summary>Keeps an error for the next call. The caller wakes whoever waits.</summary>
    public void ReportError(KernelError error) => _pendingError.Store((int)error);

    /// <summary>Writes bytes that more will follow at once.</summary>
    internal Result<int> SendPart(ref IoSource source) => Write(ref source, Flags, MessageFlags.More);

    /// <summary>Begins the waiting of a call that receives or accepts.</summary>
    protected SocketWait WaitForInput(bool mayWait) => new(InputChanged, mayWait, Options.ReceiveTimeout);

    /// <summary>Begins the waiting of a call that sends or connects.</summary>
    protected SocketWait WaitForOutput(bool mayWait) => new(OutputChanged, mayWait, Options.SendTimeout);

    /// <inheritdoc/>
    protected sealed override Result<int> ReadNext(ref IoTarget target, OpenFlags flags)
    {
        var message = new SocketMessage(MayWait(flags) ? MessageFlags.None : MessageFlags.DontWait);
        return target.Remaining == 0 ? 0 : Receive(ref target, ref message);
    }

    /// <inheritdoc/>
    protected sealed override Result<int> WriteNext(ref IoSource source, OpenFlags flags) =>
        Write(ref source, flags, MessageFlags.None);

    private Result<int> Write(ref IoSource source, OpenFlags flags, MessageFlags extra)
    {
        var message = new SocketMessage(MayWait(flags) ? extra : extra | MessageFlags.DontWait);
        return Send(ref source, ref message);
    }
}
