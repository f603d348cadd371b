using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Network;

/// <summary>
/// What has been sent to a UNIX socket and not received. The bytes lie in one queue, and an envelope describes each
/// message. On a stream, neighbours from one sender share an envelope unless files travel with them.
/// </summary>
internal sealed class Inbox(UnixSocket owner)
{
    private const int MostEnvelopes = 512;

    private readonly RawMutex _lock = new();
    private readonly ByteQueue _bytes = new();

    // The last envelope is kept apart, so that a stream can lengthen it.
    private readonly Queue<Envelope> _earlier = [];
    private Envelope? _last;

    // How much of the first envelope of a stream has been received.
    private int _firstTaken;

    // The datagram sockets that have found it full, and want to hear when it is not.
    private HashSet<UnixSocket>? _turnedAway;
    private volatile bool _isShut;

    /// <summary>Whether nothing more can be sent to it.</summary>
    public bool IsShut => _isShut;

    public bool IsEmpty => _last is null;

    /// <summary>The bytes of a stream, or of the first message.</summary>
    public int ReadableCount
    {
        get
        {
            using RawMutexGuard guard = _lock.Lock();
            return owner.Kind.Style == SocketStyle.Datagram ? First?.Length ?? 0 : _bytes.Count;
        }
    }

    private bool IsStream => owner.Kind.Style == SocketStyle.Stream;

    private Envelope? First => _earlier.TryPeek(out Envelope first) ? first : _last;

    /// <summary>Whether a sender would not block. If it would, it is woken when that may have changed.</summary>
    public bool IsOpenTo(UnixSocket sender)
    {
        using RawMutexGuard guard = _lock.Lock();
        return _isShut || HasRoom(sender, sender.Options.SendBuffer / 4);
    }

    /// <summary>Adds a whole message, or what fits of a stream. Success takes over the envelope's parcel.</summary>
    public Result<int> TryPut(UnixSocket sender, ref IoSource source, Envelope envelope)
    {
        using (_lock.Lock())
        {
            if (_isShut)
                return KernelError.BrokenPipe;
            if (!HasRoom(sender, IsStream ? 1 : source.Remaining))
                return KernelError.WouldBlock;

            int wanted =
                IsStream ? Math.Min(source.Remaining, sender.Options.SendBuffer - _bytes.Count) : source.Remaining;
            if (_bytes.Append(ref source, wanted).Fails(out int count, out KernelError error))
                return error;
            if (count < wanted && !IsStream)
            {
                _bytes.Extend(-count);
                return KernelError.BadAddress;
            }

            Add(envelope = envelope with { Length = count });
        }

        owner.InputChanged.WakeAll();
        return envelope.Length;
    }

    /// <summary>Takes a message, or bytes of a stream up to the next files. Zero at the end of a stream.</summary>
    public Result<int> TryTake(ref IoTarget target, scoped ref SocketMessage message)
    {
        bool peeks = message.Has(MessageFlags.Peek);
        Envelope envelope;
        int count;
        bool wasFull;
        using (_lock.Lock())
        {
            if (First is not { } first)
                return _isShut ? Result.Of(0) : KernelError.WouldBlock;
            wasFull = _turnedAway is { Count: > 0 };
            envelope = IsStream ? Gather(first, target.Remaining) : first;
            count = Math.Min(envelope.Length, target.Remaining);
            if (_bytes.Peek(0, count, ref target) < count)
                return KernelError.BadAddress;
            if (!peeks)
                Drop(IsStream ? count : envelope.Length);
        }

        if (wasFull && !peeks)
            WakeSenders();
        Describe(envelope, ref message);
        if (IsStream || count == envelope.Length)
            return count;
        message.Outcome |= MessageFlags.Truncated;
        return message.Has(MessageFlags.Truncated) ? envelope.Length : count;
    }

    /// <summary>Refuses all that is sent from now on.</summary>
    public void Shut()
    {
        using (_lock.Lock())
            _isShut = true;
        owner.InputChanged.WakeAll();
        WakeSenders();
    }

    /// <summary>Drops what was never received. It has been shut.</summary>
    public void Discard()
    {
        Envelope[] unread;
        using (_lock.Lock())
        {
            unread = _last is { } last ? [.. _earlier, last] : [];
            _earlier.Clear();
            _last = null;
            _bytes.Clear();
        }

        foreach (Envelope envelope in unread)
            envelope.Parcel?.Discard();
    }

    private bool HasRoom(UnixSocket sender, int count)
    {
        if (_last is null
            || (_bytes.Count + count <= sender.Options.SendBuffer && _earlier.Count < MostEnvelopes && _bytes.MayGrow))
            return true;
        (_turnedAway ??= []).Add(sender);
        return false;
    }

    private void WakeSenders()
    {
        using RawMutexGuard guard = _lock.Lock();
        if (_turnedAway is null)
            return;
        foreach (UnixSocket sender in _turnedAway)
            sender.OutputChanged.WakeAll();
        _turnedAway.Clear();
    }

    private void Add(Envelope envelope)
    {
        if (_last is { Parcel: null } last && IsStream && envelope.Parcel is null && last.From == envelope.From)
            envelope = last with { Length = last.Length + envelope.Length };
        else if (_last is { } earlier)
            _earlier.Enqueue(earlier);
        _last = envelope;
    }

    /// <summary>
    /// Joins the envelopes that one read of a stream covers. It ends with the first that carries files, and for a
    /// reader that asks who sent them, before another sender's.
    /// </summary>
    private Envelope Gather(Envelope first, int wanted)
    {
        Envelope joined =
            first with { Length = first.Length - _firstTaken, Parcel = _firstTaken == 0 ? first.Parcel : null };
        if (_earlier.Count == 0)
            return joined;
        foreach (Envelope next in _earlier.Skip(1).Append(_last!.Value))
        {
            if (joined.Length >= wanted || joined.Parcel is not null
                || (owner.Options.PassesCredentials && next.From != joined.From))
                break;
            joined = joined with { Length = joined.Length + next.Length, Parcel = next.Parcel };
        }

        return joined;
    }

    private void Drop(int count)
    {
        _bytes.Consume(count);
        _firstTaken += count;
        do
        {
            if (First is not { } first || _firstTaken < first.Length)
                return;
            _firstTaken -= first.Length;
            if (!_earlier.TryDequeue(out _))
                _last = null;
        }
        while (IsStream);
    }

    private void Describe(Envelope envelope, scoped ref SocketMessage message)
    {
        if (envelope.Address != UnixNames.Unnamed)
            message.SetSender(envelope.Address);
        if (owner.Options.PassesCredentials)
        {
            Span<byte> credentials = stackalloc byte[3 * sizeof(int)];
            SocketOptions.Write(credentials, envelope.From);
            message.AddControl(SocketOptions.Level, Passed.Credentials, credentials);
        }

        envelope.Parcel?.Deliver(ref message, keepsFiles: message.Has(MessageFlags.Peek));
    }
}
