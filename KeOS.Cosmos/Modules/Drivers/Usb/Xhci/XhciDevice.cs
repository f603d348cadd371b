using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// A device's slot in the controller, and the commands that change it (xHCI 1.2, sections 4.3 and 4.6). A reset gives
/// the slot up and takes a new one, so it goes the same way as the first time. The pipes stay.
/// </summary>
internal sealed class XhciDevice : UsbDevice
{
    private const int EndpointIndexes = 32, ControlIndex = 1;

    // The states of an endpoint (section 4.8.3).
    private const int Running = 1, Halted = 2;

    // USB 2.0, section 9.2.6.1.
    private static readonly TimeSpan s_controlTimeout = TimeSpan.FromSeconds(5);

    private readonly XhciController _controller;
    private readonly InputContext _input;

    // Here the controller keeps the state of the slot and of each endpoint.
    private readonly DmaBuffer _output;
    private readonly DmaBuffer _controlData;
    private readonly XhciPipe?[] _pipes = new XhciPipe?[EndpointIndexes];
    private readonly RawMutex _controlling = new();

    // Guards the input context and the fields below, and is held around every command for the slot.
    private readonly RawMutex _changing = new();
    private volatile bool _isDisconnected;
    private int _controlPacketSize;
    private int _hubPortCount;
    private int _hubThinkTime;

    private XhciDevice(XhciController controller, Device owner, Hub hub, int port, DmaBuffer[] pages)
        : base(owner, hub, port)
    {
        (_controller, _output, _controlData) = (controller, pages[0], pages[1]);
        _input = new InputContext(pages[2], controller.Registers.ContextSize);
    }

    /// <summary>Zero while it has none.</summary>
    public int Slot { get; private set; }

    public override int BusAddress => (byte)_output.As<uint>()[3];

    public override bool IsDisconnected => _isDisconnected;

    private XhciPipe ControlPipe => _pipes[ControlIndex]!;

    public static Result<UsbDevice> Create(XhciController controller, Device owner, Hub hub, int port)
    {
        var pages = new DmaBuffer[3];
        for (int index = 0; index < pages.Length; index++)
        {
            if (owner.AllocateDma(Page.Size, controller.AddressBits).Fails(out pages[index]!, out KernelError error))
                return error;
        }

        return new XhciDevice(controller, owner, hub, port, pages);
    }

    public override UsbPipe PipeTo(UsbEndpoint endpoint) => _pipes[InputContext.IndexOf(endpoint)]!;

    public override Result<int> Control(UsbRequest request, Span<byte> data)
    {
        Result<int> moved;
        using (_controlling.Lock())
        {
            if (!request.IsRead)
                data.CopyTo(_controlData.Bytes);
            if (ControlPipe.StartControl(request, _controlData.Address.Value, data.Length).Fails(out KernelError error))
                return error;

            // A stall here is only a refusal, and the device ends it at the next request. The controller needs telling.
            moved = ControlPipe.Finish(s_controlTimeout);
            if (!moved.IsOk)
                Cancel(ControlPipe);
            else if (request.IsRead)
                _controlData.Bytes[..moved.Value].CopyTo(data);
        }

        if (moved.Error is KernelError.IOError or KernelError.TimedOut)
            ExternalHub.FreeTranslator(this, ControlPipe.Endpoint);
        return moved;
    }

    public override Result BecomeHub(int portCount, int thinkTime)
    {
        using RawMutexGuard guard = _changing.Lock();
        (_hubPortCount, _hubThinkTime) = (portCount, Speed == UsbSpeed.High ? thinkTime : 0);
        DescribeSlot();
        return Run(TrbType.ConfigureEndpoint, _input.Address);
    }

    public override void Disconnect()
    {
        _isDisconnected = true;
        DropAddress();
    }

    /// <summary>Runs under the lock of the event ring.</summary>
    public void Dispatch(in Trb happening) => _pipes[happening.EndpointIndex]?.Dispatch(happening);

    /// <summary>Stops an endpoint, and moves its rings past all that is on them (sections 4.6.8 to 4.6.10).</summary>
    public void Cancel(XhciPipe pipe)
    {
        using RawMutexGuard guard = _changing.Lock();
        bool hasStopped = !pipe.IsOpen || Stop(pipe);
        for (int stream = pipe.FirstStream; hasStopped && pipe.IsOpen && stream <= pipe.LastStream; stream++)
            hasStopped = Run(TrbType.SetDequeuePointer, pipe.PositionOf(stream), pipe.Index, stream).IsOk;
        if (!hasStopped)
            GiveUpSlot();
        pipe.EndAll(KernelError.IOError);
    }

    /// <summary>Only dropping an endpoint and adding it again does this for one that has not halted.</summary>
    public Result RestartSequence(XhciPipe pipe)
    {
        Cancel(pipe);
        using RawMutexGuard guard = _changing.Lock();
        if (!pipe.IsOpen)
            return KernelError.NoSuchDevice;
        DescribeSlot();
        _input.DropEndpoint(pipe.Endpoint);
        pipe.Describe(_input);
        return Run(TrbType.ConfigureEndpoint, _input.Address);
    }

    protected override void DropAddress()
    {
        using RawMutexGuard guard = _changing.Lock();
        GiveUpSlot();
    }

    protected override Result AssignAddress(int controlPacketSize)
    {
        using RawMutexGuard guard = _changing.Lock();
        if (_isDisconnected)
            return KernelError.NoSuchDevice;
        _output.Bytes.Clear();
        if (AddPipe(UsbEndpoint.ForControl(controlPacketSize), streams: 0).Fails(out KernelError error)
            || _controller.EnableSlot(this, _output.Address.Value).Fails(out int slot, out error))
            return error;

        (Slot, _controlPacketSize) = (slot, controlPacketSize);
        DescribeSlot(lastIndex: ControlIndex);
        _input.AddEndpoint(UsbEndpoint.ForControl(controlPacketSize), ControlPipe.PositionOf(0), streamArraySize: 0);
        Result outcome = Run(TrbType.AddressDevice, _input.Address);
        ControlPipe.SetOpen(outcome.IsOk);
        return outcome;
    }

    protected override Result SetControlPacketSize(int size)
    {
        using RawMutexGuard guard = _changing.Lock();
        if (size == _controlPacketSize)
            return Result.Ok;
        _input.Clear();
        _input.AddEndpoint(UsbEndpoint.ForControl(size), ControlPipe.PositionOf(0), streamArraySize: 0);
        return Run(TrbType.EvaluateContext, _input.Address);
    }

    protected override Result OpenPipes()
    {
        using RawMutexGuard guard = _changing.Lock();
        foreach (UsbInterface used in Interfaces)
        {
            foreach (UsbEndpoint endpoint in used.Endpoints)
            {
                if (AddPipe(endpoint, endpoint.OfferedStreams > 0 ? used.Streams : 0).Fails(out KernelError error))
                    return error;
            }
        }

        DescribeSlot();
        for (int index = ControlIndex + 1; index < _pipes.Length; index++)
            _pipes[index]?.Describe(_input);
        Result outcome = Run(TrbType.ConfigureEndpoint, _input.Address);
        for (int index = ControlIndex + 1; index < _pipes.Length; index++)
            _pipes[index]?.SetOpen(outcome.IsOk);
        return outcome;
    }

    private Result AddPipe(UsbEndpoint endpoint, int streams)
    {
        ref XhciPipe? pipe = ref _pipes[InputContext.IndexOf(endpoint)];
        if (pipe is null
            && XhciPipe.Create(_controller, this, endpoint, streams).Fails(out pipe, out KernelError error))
            return error;
        return Result.Ok;
    }

    private void DescribeSlot(int? lastIndex = null)
    {
        _input.Clear();
        _input.AddSlot(
            this,
            speed: Hub is RootHub root && Speed == UsbSpeed.Super ? root.SpeedNumber(Port) : (int)Speed,
            lastIndex ?? Array.FindLastIndex(_pipes, pipe => pipe is not null),
            translatorSlot: (ExternalHub.TranslatedAs(this)?.Hub.Device as XhciDevice)?.Slot ?? 0);
        if (_hubPortCount > 0)
            _input.MarkAsHub(_hubPortCount, _hubThinkTime);
    }

    private Result Run(TrbType command, ulong parameter = 0, int endpointIndex = 0, int stream = 0) => Slot == 0
        ? KernelError.NoSuchDevice
        : _controller.Run(new Trb(command, parameter, stream << 16, Trb.Target(Slot, endpointIndex))).Error;

    // A running endpoint may halt by itself just before it is stopped, and then refuses that command.
    private bool Stop(XhciPipe pipe)
    {
        const int MostAttempts = 3;
        for (int attempt = 0; attempt < MostAttempts; attempt++)
        {
            int word = pipe.Index * _controller.Registers.ContextSize / sizeof(uint);
            uint state = Volatile.Read(ref _output.As<uint>()[word]) & 7;
            if (state is not (Running or Halted)
                || Run(state == Halted ? TrbType.ResetEndpoint : TrbType.StopEndpoint, 0, pipe.Index).IsOk)
                return true;
        }

        return false;
    }

    private void GiveUpSlot()
    {
        if (Slot == 0)
            return;
        foreach (XhciPipe? pipe in _pipes)
        {
            if (pipe is not { IsOpen: true })
                continue;
            pipe.SetOpen(false);
            Stop(pipe);
        }

        _controller.DisableSlot(Slot);
        Slot = 0;
        foreach (XhciPipe? pipe in _pipes)
            pipe?.EndAll(KernelError.NoSuchDevice);
    }
}
