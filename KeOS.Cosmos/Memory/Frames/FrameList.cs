namespace KeOS.Cosmos.Memory;

/// <summary>A stack of free frames, linked through their <see cref="FrameInfo"/>.</summary>
internal struct FrameList
{
    private int _top;

    public int Count { get; private set; }

    public void Push(int frame)
    {
        Frames.Info(frame).Link = _top;
        _top = frame;
        Count++;
    }

    public int Pop()
    {
        int frame = _top;
        _top = Frames.Info(frame).Link;
        Count--;
        return frame;
    }
}
