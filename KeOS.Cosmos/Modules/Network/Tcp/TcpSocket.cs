using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Network;

/// <summary>A socket of <c>tcp(7)</c>. It is new, or has a listener, or has a connection.</summary>
internal sealed class TcpSocket(NetworkStack stack, SocketKind kind) : IpSocket(stack, kind)
{
    private const uint CountUnacknowledgedRequest = 0x5411;
    private const int InformationSize = 104;

    private TcpOptions _tcpOptions = new();
    private TcpConnection? _connection;
    private bool _hasToldOfOpening;
    private bool _hasStoppedReceiving;

    public TcpListener? Listener { get; private set; }

    public override bool IsListening => Listener is not null;

    // A connection that was reset before it was accepted still says who it was with.
    public override Endpoint? Remote =>
        _connection is { HasOpened: true } connection && (connection.State != TcpState.Closed || !_hasToldOfOpening)
            ? connection.Flow.Remote
            : null;

    public override Endpoint ShownLocal => _connection?.Flow.Local ?? Local;

    public TcpSettings CopySettings() => new(Options with { }, IpOptions with { }, _tcpOptions with { });

    public override Result Listen(int backlog)
    {
        using NetworkStack.Guard guard = Stack.Enter();
        if (_connection is not null)
            return KernelError.InvalidArgument;
        if (Local.Port == 0 && Take(Local).Fails(out KernelError error))
            return error;
        if (Stack.Tcp.Ports.IsInConflict(this))
            return KernelError.AddressInUse;
        (Listener ??= new TcpListener(Stack, this)).Backlog = backlog;
        return Result.Ok;
    }

    public override Result<ARef<SocketFile>> Accept(bool mayWait)
    {
        for (SocketWait wait = WaitForInput(mayWait); ;)
        {
            using (Stack.Enter())
            {
                if (Listener is null)
                    return KernelError.InvalidArgument;
                if (Listener.Take() is { } connection)
                    return ARef.FromRaw<SocketFile>(Adopt(connection));
            }

            if (wait.Sleep().Fails(out KernelError error))
                return error;
        }
    }

    public override Result Connect(ReadOnlySpan<byte> address, bool mayWait)
    {
        SocketWait wait = WaitForOutput(mayWait);
        bool isNew;
        using (Stack.Enter())
        {
            if (SocketAddress.IsUnspecified(address))
                return Disconnect();
            if (IsListening || _hasToldOfOpening)
                return KernelError.AlreadyConnected;
            if ((isNew = _connection is null) && Open(address).Fails(out KernelError error))
                return error;
        }

        if (isNew && !mayWait)
            return KernelError.InProgress;
        while (_connection is { IsOpening: true })
        {
            if (wait.Sleep().Fails(out KernelError error) && error != KernelError.WouldBlock)
                return error;
            if (error == KernelError.WouldBlock)
                return isNew ? KernelError.InProgress : KernelError.AlreadyInProgress;
        }

        using NetworkStack.Guard guard = Stack.Enter();
        if (_hasToldOfOpening = _connection is { HasOpened: true })
            return Result.Ok;
        _connection = null;
        return TakeError() is not KernelError.None and var failure ? failure : KernelError.ConnectionAborted;
    }

    public override Result<int> Send(ref IoSource source, scoped ref SocketMessage message)
    {
        int done = 0;
        for (SocketWait wait = WaitForOutput(!message.Has(MessageFlags.DontWait)); ;)
        {
            KernelError error;
            using (Stack.Enter())
            {
                if (_connection is not { State: not TcpState.Closed, HasFinishedSending: false } connection)
                    return done > 0 ? done : HasError ? TakeError() : KernelError.BrokenPipe;
                if (connection.IsOpening)
                    error = KernelError.WouldBlock;
                else if (!connection.Write(ref source, message.Has(MessageFlags.More)).Fails(out int count, out error))
                    done += count;
            }

            if (source.Remaining == 0)
                return done;
            if (error != KernelError.None && (error != KernelError.WouldBlock || wait.Sleep().Fails(out error)))
                return done > 0 ? done : error;
        }
    }

    public override Result<int> Receive(ref IoTarget target, scoped ref SocketMessage message)
    {
        bool peeks = message.Has(MessageFlags.Peek);
        int done = 0;
        for (SocketWait wait = WaitForInput(!message.Has(MessageFlags.DontWait)); ;)
        {
            // Looking needs no lock: whatever changes after the wait began will end it.
            KernelError error = KernelError.WouldBlock;
            if (_connection is null || (Poll() & PollEvents.Readable) != 0)
            {
                using NetworkStack.Guard guard = Stack.Enter();
                if (_connection is not { } connection)
                    return HasError ? TakeError() : KernelError.NotConnected;
                if (connection.ReadableCount > 0 && target.Remaining > 0)
                    done += connection.Read(ref target, peeks).Fails(out int count, out error) ? 0 : count;
                else if (connection.HasPeerFinished || target.Remaining == 0)
                    return done;
                else if (connection.State == TcpState.Closed || _hasStoppedReceiving)
                    return done == 0 && HasError ? TakeError() : done;
            }

            if (error == KernelError.None && (peeks || target.Remaining == 0 || !message.Has(MessageFlags.WaitAll)))
                return done;
            if (error != KernelError.None && (error != KernelError.WouldBlock || wait.Sleep().Fails(out error)))
                return done > 0 ? done : error;
        }
    }

    public override Result Shutdown(bool receiving, bool sending)
    {
        using NetworkStack.Guard guard = Stack.Enter();
        if (IsListening)
            return receiving ? Disconnect() : Result.Ok;
        if (_connection is not { State: not (TcpState.Closed or TcpState.TimeWait) } connection)
            return KernelError.NotConnected;
        _hasStoppedReceiving |= receiving;
        if (sending || connection.IsOpening)
            connection.FinishSending();
        Stack.Wake(InputChanged);
        return Result.Ok;
    }

    public override PollEvents Poll()
    {
        PollEvents error = HasError ? PollEvents.Error : 0;
        if (Listener is { } listener)
            return listener.ReadyCount > 0 ? PollEvents.Readable : 0;
        if (_connection is not { } connection)
            return error | PollEvents.Writable | PollEvents.HangUp;

        bool isClosed = connection.State == TcpState.Closed;
        bool hasInputEnded = isClosed || connection.HasPeerFinished || _hasStoppedReceiving;
        bool hasOutputEnded = isClosed || connection.HasFinishedSending;
        return error
            | (connection.ReadableCount > 0 ? PollEvents.Readable : 0)
            | (hasInputEnded ? PollEvents.Readable | PollEvents.ReadHangUp : 0)
            | (hasOutputEnded || !(connection.IsFull || connection.IsOpening) ? PollEvents.Writable : 0)
            | (hasInputEnded && hasOutputEnded ? PollEvents.HangUp : 0);
    }

    public override Result<int> CountReadable() =>
        IsListening ? KernelError.InvalidArgument : _connection?.ReadableCount ?? 0;

    public override Result<int> Control(uint request, Va argument) =>
        request == CountUnacknowledgedRequest
            ? NoValue(UserMemory.WriteValue(argument, _connection?.UnacknowledgedCount ?? 0))
            : base.Control(request, argument);

    public override Result SetOption(int level, int name, ReadOnlySpan<byte> value)
    {
        Result set = level == TcpOptions.Level
            ? _tcpOptions.Set((TcpOptions.Name)name, value)
            : base.SetOption(level, name, value);
        using (Stack.Enter())
            _connection?.Reconsider();
        return set;
    }

    public override Result<int> GetOption(int level, int name, Span<byte> value)
    {
        if (level != TcpOptions.Level)
            return base.GetOption(level, name, value);
        using NetworkStack.Guard guard = Stack.Enter();
        if ((TcpOptions.Name)name == TcpOptions.Name.LargestSegment && _connection is { HasOpened: true })
            return SocketOptions.Write(value, _connection.Mss);
        if ((TcpOptions.Name)name != TcpOptions.Name.Information)
            return _tcpOptions.Get((TcpOptions.Name)name, value);

        value[..InformationSize].Clear();
        value[0] = (byte)(IsListening ? TcpState.Listen : TcpState.Closed);
        _connection?.Describe(value);
        return InformationSize;
    }

    protected override Result Take(Endpoint wanted) =>
        _connection is null ? Stack.Tcp.Ports.Bind(this, wanted) : KernelError.InvalidArgument;

    protected override void Close()
    {
        using NetworkStack.Guard guard = Stack.Enter();
        Stack.Tcp.Ports.Unbind(this);
        Listener?.Close();
        _connection?.Abandon();
    }

    private TcpSocket Adopt(TcpConnection connection)
    {
        (SocketOptions options, IpOptions ipOptions, TcpOptions tcpOptions) = connection.Settings;
        var socket = new TcpSocket(Stack, Kind)
        {
            Options = options,
            IpOptions = ipOptions,
            _tcpOptions = tcpOptions,
            _connection = connection,
            _hasToldOfOpening = connection.State != TcpState.Closed,
        };
        socket.ReportError(connection.Failure);
        return connection.Socket = socket;
    }

    private Result Open(ReadOnlySpan<byte> address)
    {
        if (FindPath(address, out ushort port).Fails(out IpPath path, out KernelError error))
            return error;
        if (path.Destination.IsMulticast || path.Interface.IsBroadcast(path.Destination))
            return KernelError.NetworkUnreachable;

        // A port that the stack chooses need only be free towards this peer.
        var flow = new Flow(new(path.Source, Local.Port), new(path.Destination, port));
        if (Local.Port == 0)
        {
            flow = WithPort(flow, Stack.Tcp.Ports.Choose(
                (Stack.Tcp, flow),
                static (state, port) =>
                    port != state.flow.Remote.Port && state.Tcp.Find(WithPort(state.flow, port)) is null));
        }

        if (flow.Local.Port == 0 || Stack.Tcp.Find(flow) is not null)
            return KernelError.AddressNotAvailable;
        TakeError();
        _connection = new TcpConnection(
            Stack, flow, path, new TcpSettings(Options, IpOptions, _tcpOptions), Stack.Tcp.FirstSequence(flow));
        _connection.Socket = this;
        _connection.Open();
        return Result.Ok;

        static Flow WithPort(Flow flow, ushort port) => flow with { Local = flow.Local with { Port = port } };
    }

    private Result Disconnect()
    {
        Listener?.Close();
        _connection?.Abort(KernelError.ConnectionReset);
        (Listener, _connection, _hasToldOfOpening, _hasStoppedReceiving) = (null, null, false, false);
        Stack.Wake(InputChanged);
        return Result.Ok;
    }
}
