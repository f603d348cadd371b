using System.Runtime.InteropServices;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Network;

// What a socket does with its connection.
internal sealed partial class TcpConnection
{
    /// <summary>
    /// How much is gathered for a writer that says that more follows, so that it leaves in one batch.
    /// </summary>
    private const int Gathered = 32 << 10;

    private bool _isMoreComing;

    public int ReadableCount => _incoming.Count;

    public int UnacknowledgedCount => _outgoing.Count;

    /// <summary>Whether a writer should wait. It is cleared only when a good part of the buffer is free.</summary>
    public bool IsFull { get; private set; }

    public int Mss => _congestion.Mss;

    /// <summary>Queues what fits. Fails with WouldBlock if that is nothing.</summary>
    public Result<int> Write(ref IoSource source, bool isMoreComing)
    {
        int room = _outgoing.MayGrow ? Settings.Socket.SendBuffer - _outgoing.Count : 0;
        Result<int> written = room > 0 ? _outgoing.Append(ref source, room) : KernelError.WouldBlock;
        _written += written.IsOk ? written.Value : 0;
        IsFull = _outgoing.Count >= Settings.Socket.SendBuffer || !_outgoing.MayGrow;
        _isMoreComing = isMoreComing && !IsFull;
        _isInteractive |= Now - _dataArrivedAt < AckDelay;
        if (_isMoreComing && _written - _next < Gathered)
            ScheduleProbe();
        else
            SendData();
        return written;
    }

    /// <summary>Takes what has arrived, which is not nothing.</summary>
    public Result<int> Read(ref IoTarget target, bool peeks)
    {
        int count = _incoming.Peek(0, Math.Min(_incoming.Count, target.Remaining), ref target);
        if (count == 0)
            return KernelError.BadAddress;
        if (peeks)
            return count;

        _incoming.Consume(count, keepsRest: _outOfOrder is { IsEmpty: false });
        long offered = _isRefusing ? 0 : _ownWindowEnd - _expected;
        _isRefusing &= !_incoming.MayGrow;
        if (!HasPeerFinished && State != TcpState.Closed && 2 * offered < WidenWindow())
            AcknowledgeSoon();
        return count;
    }

    /// <summary>Sends what was held back, after an option has changed.</summary>
    public void Reconsider()
    {
        if (State == TcpState.Closed || IsOpening)
            return;
        ScheduleKeepAlive();
        SendData();
    }

    public void FinishSending()
    {
        if (IsOpening)
            Abort(KernelError.ConnectionReset);
        if (State is not (TcpState.Established or TcpState.CloseWait))
            return;
        HasFinishedSending = true;
        AdvanceClosing();
        SendData();
        WakeBoth();
    }

    /// <summary>
    /// Its socket has been closed. If data is lost by that, the peer is told with a reset (RFC 2525, 2.17).
    /// </summary>
    public void Abandon()
    {
        Socket = null;
        if (State == TcpState.TimeWait)
        {
            _incoming.Clear();
        }
        else if (State == TcpState.Closed || IsOpening || _incoming.Count > 0 || Settings.Socket.LingerSeconds == 0
            || Stack.Tcp.OrphanCount >= Tcp.MostOrphans)
        {
            Abort(KernelError.None);
        }
        else
        {
            _incoming.Clear();
            _outOfOrder = null;
            _isOrphan = true;
            Stack.Tcp.OrphanCount++;
            FinishSending();
            AdvanceClosing();
        }
    }

    /// <summary>Fills in the fields of Linux's <c>struct tcp_info</c> that mean something here.</summary>
    public void Describe(Span<byte> information)
    {
        (information[0], information[2]) = ((byte)State, (byte)_timeoutCount);
        Span<uint> words = MemoryMarshal.Cast<byte, uint>(information);
        (words[2], words[4], words[5]) = ((uint)(_roundTrip.Timeout / Time.Microsecond), (uint)Mss, (uint)Mss);
        words[15] = (uint)_path.Interface.Mtu;
        words[17] = (uint)(_roundTrip.Smoothed / Time.Microsecond);
        words[18] = (uint)(_roundTrip.Variation / Time.Microsecond);
        (words[19], words[20]) = ((uint)(_congestion.Threshold / Mss), (uint)(_congestion.Window / Mss));
        (words[21], words[25]) = ((uint)OwnMss, (uint)_resentCount);
    }
}
