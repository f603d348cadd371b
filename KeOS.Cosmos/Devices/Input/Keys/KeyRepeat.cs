namespace KeOS.Cosmos.Devices;

/// <summary>
/// Repeats the last key that was pressed, for keyboards that do not do so themselves. The first delay is waited for in
/// many short steps. A virtual machine that is frozen between a press and its release loses one step, and so does not
/// type the key twice.
/// </summary>
internal sealed class KeyRepeat
{
    private const int Steps = 10;

    private InputRoute? _route;
    private Key _key;
    private int _stepsLeft;

    /// <summary>When <see cref="Step"/> is next due.</summary>
    public Deadline Next { get; private set; } = Deadline.Never;

    public void Note(InputRoute route, Key key, bool isDown)
    {
        if (isDown && !KeyboardState.OnlyModifies(key))
            (_route, _key, _stepsLeft) = (key != Key.Pause ? route : null, key, Steps);
        else if (route == _route && key == _key)
            _route = null;
        else
            return;
        Schedule();
    }

    public void Step()
    {
        _stepsLeft = Math.Max(_stepsLeft - 1, 0);
        Schedule();
        if (_stepsLeft == 0)
            _route?.Repeat(_key);
    }

    private void Schedule() => Next = _route is { RepeatDelay: > 0, RepeatPeriod: > 0 } route
        ? Deadline.AfterMilliseconds(_stepsLeft > 0 ? route.RepeatDelay / Steps : route.RepeatPeriod)
        : Deadline.Never;
}
