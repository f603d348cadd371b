using System.Buffers.Binary;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// Intel's 8254x (e1000) and 82574 (e1000e) cards, through the legacy descriptors that both have. The sections are
/// those of the 8254x Software Developer's Manual.
/// </summary>
internal sealed class E1000 : NetworkCard
{
    private const int Intel = 0x8086;
    private const int BufferCount = 256;
    private const int BufferSize = 2048;

    // Registers, section 13.2.
    private const int Control = 0x0000, Causes = 0x00C0, UnmaskInterrupts = 0x00D0, MaskInterrupts = 0x00D8;
    private const int ReceiveControl = 0x0100, TransmitControl = 0x0400, TransmitGap = 0x0410;
    private const int ReceiveRing = 0x2800, TransmitRing = 0x3800, FirstAddress = 0x5400;

    // Within the registers of a ring.
    private const int RingStart = 0x00, RingLength = 0x08, RingHead = 0x10, RingTail = 0x18;

    private const uint DetectSpeed = 1 << 5, SetLinkUp = 1 << 6, Reset = 1 << 26;
    private const uint FewBuffersLeft = 1 << 4, Overrun = 1 << 6, FrameArrived = 1 << 7;
    private const uint Receives = 1 << 1, AllMulticasts = 1 << 4, Broadcasts = 1 << 15, StripChecksum = 1 << 26;
    private const uint Transmits = 1 << 1, PadShortFrames = 1 << 3, UsualCollisionSettings = (0x0F << 4) | (0x40 << 12);
    private const uint UsualGap = 10 | (8 << 10) | (6 << 20);

    // The second word of a descriptor, sections 3.2.3 and 3.3.3. Its low 16 bits are the length.
    private const ulong Done = 1UL << 32, EndsFrame = 1UL << 33, ReceiveErrors = 0x97UL << 40;
    private const ulong SendWholeFrame = (1UL << 24) | (1UL << 25) | (1UL << 27);

    private readonly DeviceMemory _registers;
    private readonly DmaBuffer _memory;
    private readonly byte[] _address = new byte[sizeof(ulong)];
    private int _nextIncoming;
    private int _nextOutgoing;
    private int _announcedIncoming;
    private int _announcedOutgoing;
    private bool _hasLent;

    private E1000(DeviceMemory registers, DmaBuffer memory) => (_registers, _memory) = (registers, memory);

    public override ReadOnlySpan<byte> Address => _address.AsSpan(0, 6);

    // The memory holds both rings, the incoming first, and then the buffers of both.
    private static int BuffersOffset => 2 * BufferCount * 2 * sizeof(ulong);

    [PciDriver("e1000", Vendor = Intel, Device = 0x100E)]
    [PciDriver("e1000", Vendor = Intel, Device = 0x100F)]
    [PciDriver("e1000", Vendor = Intel, Device = 0x1004)]
    [PciDriver("e1000e", Vendor = Intel, Device = 0x10D3)]
    public static Result Probe(PciDevice device)
    {
        if (device.MapRegisters(bar: 0).Fails(out DeviceMemory? registers, out KernelError error)
            || device.AllocateDma(BuffersOffset + (2 * BufferCount * BufferSize)).Fails(out var memory, out error))
            return error;

        var card = new E1000(registers, memory);
        if (card.Start().Fails(out error)
            || device.OnInterrupt(card.OnInterrupt, InterruptMode.Direct).Fails(out error))
            return error;
        registers.Write32(UnmaskInterrupts, FrameArrived | Overrun | FewBuffersLeft);
        return device.Publish(card);
    }

    public override ReadOnlySpan<byte> Receive()
    {
        while (true)
        {
            if (_hasLent)
            {
                StateOf(_nextIncoming) = 0;
                _nextIncoming = (_nextIncoming + 1) % BufferCount;
            }

            ulong state = Volatile.Read(ref StateOf(_nextIncoming));
            _hasLent = (state & Done) != 0;
            if (!_hasLent)
                return default;
            if ((state & (EndsFrame | ReceiveErrors)) == EndsFrame && (ushort)state is > 0 and <= BufferSize)
                return BufferOf(_nextIncoming)[..(ushort)state];
        }
    }

    // A ring whose head and tail are equal is empty, so the slot after ours must be free too.
    public override Span<byte> BeginSend() =>
        (Volatile.Read(ref StateOf(BufferCount + ((_nextOutgoing + 1) % BufferCount))) & Done) == 0
            ? default
            : BufferOf(BufferCount + _nextOutgoing)[..LongestFrame];

    public override void EndSend(int length)
    {
        StateOf(BufferCount + _nextOutgoing) = (uint)length | SendWholeFrame;
        _nextOutgoing = (_nextOutgoing + 1) % BufferCount;
    }

    public override void Flush()
    {
        if (_announcedOutgoing != _nextOutgoing)
            _registers.Write32(TransmitRing + RingTail, (uint)(_announcedOutgoing = _nextOutgoing));

        // Each write costs a trip to the card, and it has plenty of buffers meanwhile.
        if ((_nextIncoming - _announcedIncoming + BufferCount) % BufferCount < BufferCount / 8)
            return;
        _announcedIncoming = _nextIncoming;
        _registers.Write32(ReceiveRing + RingTail, (uint)((_nextIncoming + BufferCount - 1) % BufferCount));
    }

    // Sections 14.3 to 14.5.
    private Result Start()
    {
        _registers.Write32(MaskInterrupts, uint.MaxValue);
        _registers.Write32(Control, _registers.Read32(Control) | Reset);

        // The card answers nothing for a moment, and then reloads its address from its EEPROM.
        KernelThread.Sleep(TimeSpan.FromMilliseconds(10));
        if (!DeviceWait.Poll(_registers, static card => (card.Read32(Control) & Reset) == 0, TimeSpan.FromSeconds(1)))
            return KernelError.TimedOut;
        _registers.Write32(MaskInterrupts, uint.MaxValue);
        _registers.Write32(Control, _registers.Read32(Control) | SetLinkUp | DetectSpeed);
        BinaryPrimitives.WriteUInt32LittleEndian(_address, _registers.Read32(FirstAddress));
        BinaryPrimitives.WriteUInt32LittleEndian(_address.AsSpan(sizeof(uint)), _registers.Read32(FirstAddress + 4));

        Span<ulong> descriptors = _memory.As<ulong>();
        for (int slot = 0; slot < 2 * BufferCount; slot++)
        {
            descriptors[2 * slot] = _memory.Address.Value + (ulong)(BuffersOffset + (slot * BufferSize));
            StateOf(slot) = slot < BufferCount ? 0 : Done;
        }

        StartRing(ReceiveRing, offset: 0, tail: BufferCount - 1);
        StartRing(TransmitRing, offset: BuffersOffset / 2, tail: 0);
        _registers.Write32(TransmitGap, UsualGap);
        _registers.Write32(TransmitControl, Transmits | PadShortFrames | UsualCollisionSettings);
        _registers.Write32(ReceiveControl, Receives | AllMulticasts | Broadcasts | StripChecksum);
        return Result.Ok;
    }

    private void StartRing(int ring, int offset, uint tail)
    {
        _registers.Write32(ring + RingStart, (uint)(_memory.Address.Value + (ulong)offset));
        _registers.Write32(ring + RingStart + sizeof(uint), 0);
        _registers.Write32(ring + RingLength, (uint)(BuffersOffset / 2));
        _registers.Write32(ring + RingHead, 0);
        _registers.Write32(ring + RingTail, tail);
    }

    // The 8254x clears the causes when they are read, and the 82574 when they are written back.
    private void OnInterrupt()
    {
        _registers.Write32(Causes, _registers.Read32(Causes));
        Signal();
    }

    private ref ulong StateOf(int slot) => ref _memory.As<ulong>()[(2 * slot) + 1];

    private Span<byte> BufferOf(int slot) => _memory.Bytes.Slice(BuffersOffset + (slot * BufferSize), BufferSize);
}
