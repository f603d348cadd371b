namespace KeOS.Cosmos.Devices;

/// <summary>
/// A keyboard, mouse or tablet, as its driver publishes it. The driver says what has changed, and then calls
/// <see cref="Commit"/>. One thread at a time may do so, and it may sleep, so not a direct interrupt handler. When the
/// device is released, all its keys and buttons come up.
/// </summary>
/// <param name="name">What programs and <c>dmesg</c> call it.</param>
/// <param name="features">What it has.</param>
public sealed class InputDevice(string name, InputFeatures features)
{
    /// <summary>A tablet's position at the right or bottom edge. At the left or top it is zero.</summary>
    public const int LargestPosition = 32767;

    private const int LongestReport = 32;

    private readonly InputEvent[] _changes = new InputEvent[LongestReport];
    private int _changeCount;
    private MouseButtons _held;

    /// <summary>What programs and <c>dmesg</c> call it.</summary>
    public string Name => name;

    /// <summary>What it has.</summary>
    public InputFeatures Features => features;

    /// <summary>The buttons that it has.</summary>
    public MouseButtons Buttons { get; init; }

    /// <summary>Its bus and model.</summary>
    public InputIdentity Identity { get; init; }

    /// <summary>Lights its LEDs, if it has any. It runs on the thread <c>input</c>, and may sleep briefly.</summary>
    public Action<KeyLocks>? ShowLeds { get; init; }

    /// <summary>Set when it is published.</summary>
    internal InputRoute? Route { get; set; }

    /// <summary>A key has gone down or come up. Saying what is known already does no harm.</summary>
    public void SetKey(Key key, bool isDown)
    {
        if (key is <= Key.None or >= (Key)InputCodes.KeyLimit)
            throw new ArgumentOutOfRangeException(nameof(key), "A key's code must be from 1 to 255.");
        Add(InputCodes.Key, (int)key, isDown ? InputCodes.Down : InputCodes.Up);
    }

    /// <summary>These buttons are held now, and no others.</summary>
    public void SetButtons(MouseButtons held)
    {
        for (int index = 0; index < InputCodes.ButtonCount; index++)
        {
            if ((((int)(held ^ _held) >> index) & 1) != 0)
                Add(InputCodes.Key, InputCodes.FirstButton + index, ((int)held >> index) & 1);
        }

        _held = held;
    }

    /// <summary>It has moved to the right and down, by so many pixels.</summary>
    public void Move(int deltaX, int deltaY)
    {
        AddRelative(InputCodes.X, deltaX);
        AddRelative(InputCodes.Y, deltaY);
    }

    /// <summary>It points at this place, from 0 to <see cref="LargestPosition"/> in each direction.</summary>
    public void MoveTo(int x, int y)
    {
        Add(InputCodes.Absolute, InputCodes.X, Math.Clamp(x, 0, LargestPosition));
        Add(InputCodes.Absolute, InputCodes.Y, Math.Clamp(y, 0, LargestPosition));
    }

    /// <summary>Its wheel has turned away from the user, or been tilted to the right, by so many notches.</summary>
    public void Scroll(int wheel, int horizontalWheel = 0)
    {
        AddRelative(InputCodes.Wheel, wheel);
        AddRelative(InputCodes.HorizontalWheel, horizontalWheel);
    }

    /// <summary>Passes on the changes since the last call, as having happened together.</summary>
    public void Commit()
    {
        InputRoute route = Route ?? throw new KernelBugException($"The input device '{name}' is not published.");
        if (_changeCount == 0)
            return;
        var report = new InputEvent[_changeCount];
        Array.Copy(_changes, report, _changeCount);
        _changeCount = 0;
        long time = Clock.Nanoseconds;
        InputThread.Post(() => route.Deliver(report, time));
    }

    private void AddRelative(int code, int amount)
    {
        if (amount != 0)
            Add(InputCodes.Relative, code, amount);
    }

    private void Add(int type, int code, int value)
    {
        if (_changeCount == _changes.Length)
            Commit();
        _changes[_changeCount++] = new InputEvent(type, code, value);
    }
}
