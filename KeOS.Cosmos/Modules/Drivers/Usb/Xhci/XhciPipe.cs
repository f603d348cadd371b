using System.Numerics;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Drivers;

/// <summary>An endpoint's ring, or one ring for each of its streams (xHCI 1.2, section 4.12).</summary>
internal sealed class XhciPipe(
    XhciController controller, XhciDevice device, UsbEndpoint endpoint, TrbRing[] rings, DmaBuffer? streamArray)
    : UsbPipe(device, endpoint)
{
    private const int SmallestStreamArray = 4, StreamContextSize = 16;
    private const ulong IsPrimaryRing = 1 << 1;

    private readonly XhciDevice _device = device;

    public int Index => InputContext.IndexOf(Endpoint);

    /// <summary>Whether the controller knows the endpoint. While it does not, transfers fail at once.</summary>
    public bool IsOpen { get; private set; }

    public int FirstStream => streamArray is null ? 0 : 1;

    public int LastStream => FirstStream + rings.Length - 1;

    public static Result<XhciPipe> Create(
        XhciController controller, XhciDevice device, UsbEndpoint endpoint, int streams)
    {
        DmaBuffer? streamArray = null;
        int entries = Math.Max((int)BitOperations.RoundUpToPowerOf2((uint)streams + 1), SmallestStreamArray);
        if (streams > 0 && device.Owner.AllocateDma(entries * StreamContextSize, controller.AddressBits)
            .Fails(out streamArray, out KernelError error))
            return error;

        var rings = new TrbRing[Math.Max(streams, 1)];
        for (int index = 0; index < rings.Length; index++)
        {
            if (device.Owner.AllocateDma(Page.Size, controller.AddressBits).Fails(out DmaBuffer? page, out error))
                return error;
            rings[index] = new TrbRing(page, controller.Events.Poll);
        }

        return new XhciPipe(controller, device, endpoint, rings, streamArray);
    }

    public override Result Start(ReadOnlySpan<BlockSegment> data, int stream = 0)
    {
        if (data.Length is 0 or > MostSegments || RingOf(stream).IsRunning)
            throw new KernelBugException("A USB transfer is empty or too long, or its ring is in use.");
        using (controller.Events.Lock())
        {
            if (!IsOpen)
                return KernelError.NoSuchDevice;
            RingOf(stream).StartTransfer(data, Endpoint.PacketSize);
        }

        return Announce(stream);
    }

    public Result StartControl(UsbRequest request, ulong buffer, int length)
    {
        using (controller.Events.Lock())
        {
            if (!IsOpen)
                return KernelError.NoSuchDevice;
            rings[0].StartControl(request, buffer, length);
        }

        return Announce(stream: 0);
    }

    public override Result<int> Finish(TimeSpan timeout, int stream = 0) => RingOf(stream).Await(timeout);

    public override void Cancel()
    {
        _device.Cancel(this);
        ExternalHub.FreeTranslator(_device, Endpoint);
    }

    /// <summary>Where the controller should go on with a stream, as commands and contexts say it.</summary>
    public ulong PositionOf(int stream) => RingOf(stream).Position | (streamArray is null ? 0 : IsPrimaryRing);

    public void Describe(InputContext input)
    {
        for (int stream = 1; streamArray is not null && stream <= LastStream; stream++)
        {
            Span<ulong> context = streamArray.As<ulong>()[(stream * StreamContextSize / sizeof(ulong))..];
            (context[0], context[1]) = (PositionOf(stream), 0);
        }

        input.AddEndpoint(
            Endpoint, streamArray?.Address.Value ?? PositionOf(0), (streamArray?.Length ?? 0) / StreamContextSize);
    }

    public void SetOpen(bool isOpen)
    {
        using (controller.Events.Lock())
            IsOpen = isOpen;
    }

    /// <summary>For when the controller has surely let go of the transfers.</summary>
    public void EndAll(KernelError error)
    {
        using (controller.Events.Lock())
            End(error);
    }

    /// <summary>Runs under the lock of the event ring.</summary>
    public void Dispatch(in Trb happening)
    {
        // Whoever has stopped the endpoint ends its transfers.
        if (happening.Completion is >= Completion.Stopped and <= Completion.StoppedAfterShortPacket)
            return;
        foreach (TrbRing ring in rings)
            ring.Take(happening);

        // An error halts all streams, and its event may name none of them.
        if (happening.Error != KernelError.None)
            End(happening.Error);
    }

    protected override Result RestartSequence() => _device.RestartSequence(this);

    private TrbRing RingOf(int stream) => rings[stream - FirstStream];

    // If the slot has just been given up, that has ended the transfer.
    private Result Announce(int stream)
    {
        if (_device.Slot is not 0 and int slot)
            controller.Registers.RingDoorbell(slot, Index, stream);
        return Result.Ok;
    }

    private void End(KernelError error)
    {
        foreach (TrbRing ring in rings)
            ring.End(error);
    }
}
