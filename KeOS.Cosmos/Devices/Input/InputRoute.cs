using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// Takes a published device's reports to the programs that have its file open, and then to <see cref="Keyboard"/> and
/// <see cref="Mouse"/>. It keeps the device's state, which only the input thread changes.
/// </summary>
internal sealed class InputRoute
{
    private static readonly List<InputRoute> s_all = [];

    private readonly Device _owner;
    private readonly EvdevDevice _file;
    private readonly bool[] _isDown = new bool[InputCodes.KeyAndButtonLimit];
    private readonly int[] _position = new int[2];
    private bool _isGone;

    private InputRoute(Device owner, InputDevice device) =>
        (_owner, Device, _file) = (owner, device, new EvdevDevice(this));

    public InputDevice Device { get; }

    public KeyLocks Leds { get; private set; }

    /// <summary>How many milliseconds a key is held before it repeats.</summary>
    public int RepeatDelay { get; set; } = 500;

    /// <summary>How many milliseconds lie between repeats.</summary>
    public int RepeatPeriod { get; set; } = 33;

    public bool IsRepeatedByKernel =>
        (Device.Features & (InputFeatures.Keys | InputFeatures.OwnRepeat)) == InputFeatures.Keys;

    public static Result Open(Device owner, InputDevice device)
    {
        if (device.Route is not null)
            return KernelError.FileExist;
        var route = new InputRoute(owner, device);
        if (route._file.AddToDev().Fails(out string? path, out KernelError error))
            return error;
        device.Route = route;
        Log.Info($"{path}: {device.Name}");
        InputThread.Post(route.Join);
        owner.OnRelease(() =>
        {
            DeviceFiles.Remove(route._file);
            InputThread.Post(route.Leave);
        });
        return Result.Ok;
    }

    public bool IsDown(int code) => _isDown[code];

    public int PositionOn(int axis) => _position[axis];

    public void Deliver(InputEvent[] report, long time)
    {
        int count = 0;
        for (int index = 0; index < report.Length && !_isGone; index++)
        {
            if (Record(ref report[index]))
                report[count++] = report[index];
        }

        if (count > 0)
            Pass(report, count, time);
    }

    public void Repeat(Key key) =>
        Pass([new InputEvent(InputCodes.Key, (int)key, InputCodes.Repeated)], count: 1, Clock.Nanoseconds);

    public void ShowLeds(KeyLocks leds)
    {
        if (Device.ShowLeds is not { } show || _owner.IsReleased)
            return;
        for (int led = 0; led < InputCodes.LedCount; led++)
        {
            if ((((int)(leds ^ Leds) >> led) & 1) != 0)
                _file.Send([new InputEvent(InputCodes.Led, led, ((int)leds >> led) & 1)], count: 1, Clock.Nanoseconds);
        }

        Leds = leds;
        _owner.Guard(() => show(leds), show);
    }

    private void Join()
    {
        s_all.Add(this);
        ShowLeds(Keyboard.Locks);
    }

    private void Leave()
    {
        for (int code = 0; code < _isDown.Length; code++)
        {
            if (_isDown[code])
                Deliver([new InputEvent(InputCodes.Key, code, InputCodes.Up)], Clock.Nanoseconds);
        }

        _isGone = true;
        s_all.Remove(this);
        _file.HangUp();
    }

    /// <summary>Notes a change, and tells whether it is news.</summary>
    private bool Record(ref InputEvent change)
    {
        (int code, int value) = (change.Code, change.Value);
        switch (change.Type)
        {
            case InputCodes.Key when _isDown[code] == (value == InputCodes.Down):
                change = new InputEvent(InputCodes.Key, code, InputCodes.Repeated);
                return _isDown[code] && (Device.Features & InputFeatures.OwnRepeat) != 0;
            case InputCodes.Key:
                _isDown[code] = value == InputCodes.Down;
                if (IsRepeatedByKernel && code < InputCodes.KeyLimit)
                    InputThread.Repeat.Note(this, (Key)code, _isDown[code]);
                return true;
            case InputCodes.Absolute:
                (int before, _position[code]) = (_position[code], value);
                return before != value;
            default:
                return true;
        }
    }

    private void Pass(InputEvent[] report, int count, long time)
    {
        bool isGrabbed = _file.Send(report, count, time);

        // Movement comes first, so that a click in the same report lands on the new place.
        if (!isGrabbed)
            MovePointer(report, count);
        for (int index = 0; index < count; index++)
        {
            // Even in a grab a key comes up, or the Enter that started the program would be held for ever.
            InputEvent change = report[index];
            if (change.Type == InputCodes.Key && (!isGrabbed || change.Value == InputCodes.Up))
                PassKey(change.Code, change.Value);
        }
    }

    private void MovePointer(InputEvent[] report, int count)
    {
        Span<int> moved = stackalloc int[InputCodes.Wheel + 1];
        moved.Clear();
        bool hasPosition = false;
        for (int index = 0; index < count; index++)
        {
            hasPosition |= report[index].Type == InputCodes.Absolute;
            if (report[index].Type == InputCodes.Relative)
                moved[report[index].Code] += report[index].Value;
        }

        if (hasPosition)
            Mouse.MoveTo(_position[InputCodes.X], _position[InputCodes.Y]);
        Mouse.Move(moved[InputCodes.X], moved[InputCodes.Y]);
        if (moved[InputCodes.Wheel] != 0 || moved[InputCodes.HorizontalWheel] != 0)
            Mouse.Scroll(moved[InputCodes.Wheel], moved[InputCodes.HorizontalWheel]);
    }

    private static void PassKey(int code, int value)
    {
        KeyLocks locks = Keyboard.Locks;
        if (code >= InputCodes.FirstButton)
            Mouse.SetButton((MouseButtons)(1 << (code - InputCodes.FirstButton)), value != InputCodes.Up);
        else if (value == InputCodes.Up)
            Keyboard.Release((Key)code);
        else
            Keyboard.Press((Key)code, isRepeat: value == InputCodes.Repeated);
        for (int index = 0; locks != Keyboard.Locks && index < s_all.Count; index++)
            s_all[index].ShowLeds(Keyboard.Locks);
    }
}
