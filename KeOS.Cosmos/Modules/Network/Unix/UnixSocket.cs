using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Network;

/// <summary>
/// A socket of <c>unix(7)</c>: a stream, sequenced packets or datagrams within this machine.
/// <list type="bullet">
/// <item>Sending puts data straight into the receiver's <see cref="Inbox"/>, under that one's lock alone.</item>
/// <item>A socket holds no count of its peer. A closed one's inbox is shut, which is all that the other needs.</item>
/// <item>One lock guards who is connected to whom, and who waits to be accepted, for all sockets.</item>
/// </list>
/// </summary>
internal sealed partial class UnixSocket : SocketFile
{
    private const int PeerCredentialsOption = 17;

    private static readonly RawMutex s_connections = new();

    /// <summary>Woken when any listener has room again, or has gone.</summary>
    private static readonly WaitQueue s_backlogChanged = new();

    private readonly Inbox _inbox;
    private byte[] _address = UnixNames.Unnamed;
    private object? _nameKey;
    private UnixSocket? _peer;
    private UnixCredentials _peerCredentials = UnixCredentials.Nobody;
    private volatile bool _hasStoppedSending;
    private volatile bool _isClosed;

    // A listener holds the one count of each socket that waits to be accepted.
    private Queue<UnixSocket>? _unaccepted;
    private int _backlog;
    private UnixSocket? _listener;

    private UnixSocket(SocketKind kind)
        : base(kind) => _inbox = new Inbox(this);

    public override bool IsListening => _unaccepted is not null;

    /// <summary>The socket through which a program would reach this one's inbox.</summary>
    public UnixSocket Keeper => _listener ?? this;

    private bool IsDatagram => Kind.Style == SocketStyle.Datagram;

    private bool CannotSend => _hasStoppedSending || (!IsDatagram && _peer is { _inbox.IsShut: true });

    [SocketFamily(UnixNames.Family)]
    public static Result<SocketFile> Make(SocketKind kind) => kind switch
    {
        { Protocol: not (0 or UnixNames.Family) } => KernelError.ProtocolNotSupported,
        { Style: SocketStyle.Stream or SocketStyle.Datagram or SocketStyle.SequencedPackets } =>
            new UnixSocket(kind with { Protocol = 0 }),
        { Style: SocketStyle.Raw } => new UnixSocket(kind with { Style = SocketStyle.Datagram, Protocol = 0 }),
        _ => KernelError.SocketTypeNotSupported,
    };

    public override Result Bind(ReadOnlySpan<byte> address)
    {
        if (_nameKey is not null)
            return KernelError.InvalidArgument;
        if (UnixNames.Bind(this, address).Fails(out (byte[] Address, object Key) name, out KernelError error))
            return error;
        if (Interlocked.CompareExchange(ref _nameKey, name.Key, null) is not null)
        {
            UnixNames.Unbind(name.Key);
            return KernelError.InvalidArgument;
        }

        _address = name.Address;
        return Result.Ok;
    }

    public override Result PairWith(SocketFile other)
    {
        using RawMutexGuard guard = s_connections.Lock();
        Join(this, (UnixSocket)other, UnixCredentials.OfCaller);
        return Result.Ok;
    }

    public override Result Listen(int backlog)
    {
        using RawMutexGuard guard = s_connections.Lock();
        if (IsDatagram || _nameKey is null || _peer is not null)
            return IsDatagram ? KernelError.NotSupported : KernelError.InvalidArgument;
        (_unaccepted, _backlog, _peerCredentials) = (_unaccepted ?? [], backlog, UnixCredentials.OfCaller);
        s_backlogChanged.WakeAll();
        return Result.Ok;
    }

    public override Result Connect(ReadOnlySpan<byte> address, bool mayWait)
    {
        if (IsDatagram && address is [0, 0, ..])
        {
            _peer = null;
            return Result.Ok;
        }

        while (true)
        {
            int ticket = s_backlogChanged.Ticket;
            if (UnixNames.Find(address, Kind.Style).Fails(out UnixSocket? other, out KernelError error)
                || (TryConnect(other).Fails(out error) && error != KernelError.WouldBlock))
                return error;
            if (error == KernelError.None || s_backlogChanged.WaitForFile(ticket, mayWait).Fails(out error))
                return error;
        }
    }

    public override Result<ARef<SocketFile>> Accept(bool mayWait)
    {
        for (SocketWait wait = WaitForInput(mayWait); ;)
        {
            using (s_connections.Lock())
            {
                if (_unaccepted is null)
                    return IsDatagram ? KernelError.NotSupported : KernelError.InvalidArgument;
                if (_unaccepted.TryDequeue(out UnixSocket? accepted))
                {
                    accepted._listener = null;
                    s_backlogChanged.WakeAll();
                    return ARef.FromRaw<SocketFile>(accepted);
                }
            }

            if (_inbox.IsShut)
                return KernelError.InvalidArgument;
            if (wait.Sleep().Fails(out KernelError error))
                return error;
        }
    }

    public override Result<int> GetAddress(Span<byte> address, bool ofPeer)
    {
        if ((ofPeer ? _peer : this)?._address is not { } found)
            return KernelError.NotConnected;
        found.CopyTo(address);
        return found.Length;
    }

    public override Result Shutdown(bool receiving, bool sending)
    {
        UnixSocket? peer = IsDatagram ? null : _peer;
        _hasStoppedSending |= sending;
        if (sending)
            peer?._inbox.Shut();
        if (receiving)
            _inbox.Shut();
        InputChanged.WakeAll();
        OutputChanged.WakeAll();
        peer?.OutputChanged.WakeAll();
        return Result.Ok;
    }

    public override PollEvents Poll()
    {
        if (_unaccepted is { } unaccepted)
            return unaccepted.Count > 0 || _inbox.IsShut ? PollEvents.Readable : PollEvents.None;

        UnixSocket? peer = _peer;
        bool isShut = _inbox.IsShut;
        return (HasError ? PollEvents.Error : 0)
            | (isShut ? PollEvents.Readable | PollEvents.ReadHangUp : 0)
            | (_inbox.IsEmpty ? 0 : PollEvents.Readable)
            | ((isShut && CannotSend) || (peer is null && !IsDatagram) ? PollEvents.HangUp : 0)
            | (peer?._inbox.IsOpenTo(this) ?? true ? PollEvents.Writable : 0);
    }

    public override Result<int> CountReadable() => IsListening ? KernelError.InvalidArgument : _inbox.ReadableCount;

    public override Result<int> Control(uint request, Va argument) =>
        InterfaceControl.Serve(NetworkModule.Stack, request, argument);

    public override Result<int> GetOption(int level, int name, Span<byte> value) =>
        (level, name) == (SocketOptions.Level, PeerCredentialsOption)
            ? SocketOptions.Write(value, _peerCredentials)
            : base.GetOption(level, name, value);

    protected override void Close()
    {
        if (_nameKey is not null)
            UnixNames.Unbind(_nameKey);

        UnixSocket[] unaccepted;
        using (s_connections.Lock())
        {
            _isClosed = true;
            unaccepted = [.. _unaccepted ?? []];
        }

        _inbox.Shut();
        if (!IsDatagram && (!_inbox.IsEmpty || _listener is not null))
            _peer?.ReportError(KernelError.ConnectionReset);
        Shutdown(receiving: false, sending: true);
        _inbox.Discard();

        foreach (UnixSocket waiting in unaccepted)
            ARef.FromRaw(waiting).Dispose();
        if (IsListening)
            s_backlogChanged.WakeAll();
    }

    private static void Join(UnixSocket client, UnixSocket server, UnixCredentials ofServer)
    {
        (client._peerCredentials, server._peerCredentials) = (ofServer, UnixCredentials.OfCaller);
        (client._peer, server._peer) = (server, client);
    }

    private Result TryConnect(UnixSocket other)
    {
        using RawMutexGuard guard = s_connections.Lock();
        if (IsDatagram)
        {
            if (!other.Accepts(this))
                return KernelError.OperationNotPermitted;
            _peer = other;
            return Result.Ok;
        }

        if (other._unaccepted is not { } unaccepted || other._isClosed || other._inbox.IsShut)
            return KernelError.ConnectionRefused;
        if (_peer is not null || IsListening)
            return IsListening ? KernelError.InvalidArgument : KernelError.AlreadyConnected;
        if (unaccepted.Count > other._backlog)
            return KernelError.WouldBlock;

        var server =
            new UnixSocket(Kind) { Options = other.Options with { }, _address = other._address, _listener = other };
        Join(this, server, other._peerCredentials);
        unaccepted.Enqueue(server);
        other.InputChanged.WakeAll();
        OutputChanged.WakeAll();
        return Result.Ok;
    }

    /// <summary>A datagram socket with a peer takes nothing from others.</summary>
    private bool Accepts(UnixSocket sender) => _peer is null || _peer == sender;
}
