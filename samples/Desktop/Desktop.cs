using System.Collections.Concurrent;
using System.Drawing;
using KeOS.Cosmos.Core;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Graphics;

/// <summary>
/// Keeps the windows, gives them the mouse and the keys, and draws them. All of that happens on one thread: other
/// threads only <see cref="Post"/> work to it.
/// </summary>
internal sealed class Desktop
{
    private const int MillisecondsPerFrame = 15;
    private const int IdleMilliseconds = 200;

    private readonly ConcurrentQueue<Action> _inbox = [];
    private readonly WaitQueue _posted = new();

    // From the back to the front. The one in front gets the keys.
    private readonly List<Window> _windows = [];
    private Rectangle _screen;
    private Taskbar _taskbar = null!;
    private Rectangle _changed;
    private Point _pointer;

    // What happens when the pointer moves while the button is held.
    private Action<Point>? _drag;

    public bool IsRunning { get; private set; } = true;

    public void Run()
    {
        Action<MouseEvent> moved = mouse => Post(() => MovePointer(mouse));
        Action<MouseEvent> pressed = mouse => Post(() => Click(mouse));
        Action<MouseEvent> released = _ => Post(() => _drag = null);
        Action<KeyEvent> typed = key => Post(() => _windows.LastOrDefault()?.Type(key));
        try
        {
            using ScreenCanvas canvas = ScreenCanvas.Open();
            using IDisposable keyboard = Keyboard.Capture();
            Mouse.Moved += moved;
            Mouse.Pressed += pressed;
            Mouse.Released += released;
            Keyboard.Pressed += typed;
            Serve(canvas);
        }
        finally
        {
            IsRunning = false;
            Mouse.Moved -= moved;
            Mouse.Pressed -= pressed;
            Mouse.Released -= released;
            Keyboard.Pressed -= typed;
            while (_windows is [.., Window window])
                Close(window);
        }
    }

    public void Post(Action work)
    {
        _inbox.Enqueue(work);
        _posted.WakeAll();
    }

    /// <summary>Shows a window in front. Unless it is given a place, it goes a little beside the last one.</summary>
    public void Open(Window window, Point? place = null)
    {
        int offset = 40 + (_windows.Count % 8 * 32);
        window.Place = place ?? new Point(offset, offset);
        BringToFront(window);
    }

    private void Serve(ScreenCanvas canvas)
    {
        (_screen, _changed, _pointer) = (canvas.Bounds, canvas.Bounds, new Point(Mouse.X, Mouse.Y));
        _taskbar = new Taskbar(
            _screen,
            ("Terminal", () => Open(new TerminalWindow(_posted.WakeAll))),
            ("Clock", () => Open(new ClockWindow())),
            ("Sketch", () => Open(new SketchWindow())),
            ("Exit", () => IsRunning = false));
        Open(new ClockWindow(), new Point(_screen.Width - 240, 40));
        Open(new TerminalWindow(_posted.WakeAll), new Point(40, 40));

        while (IsRunning)
        {
            int ticket = _posted.Ticket;
            while (_inbox.TryDequeue(out Action? work))
                work();
            foreach (Window window in _windows.Where(window => window.Update()))
                Redraw(window.Extent);
            if (!_changed.IsEmpty)
                Draw(canvas);

            // Whatever happens during the pause is drawn in one go.
            Thread.Sleep(MillisecondsPerFrame);
            _posted.Wait(ticket, Deadline.AfterMilliseconds(IdleMilliseconds));
        }
    }

    private void Redraw(Rectangle area) => _changed = _changed.IsEmpty ? area : Rectangle.Union(_changed, area);

    // Everything is drawn, from the back to the front, and the clip makes that cheap when little has changed.
    private void Draw(ScreenCanvas canvas)
    {
        canvas.Clip = _changed;
        Theme.DrawWallpaper(canvas);
        foreach (Window window in _windows)
            window.Draw(canvas, isInFront: window == _windows[^1]);
        _taskbar.Draw(canvas);
        canvas.DrawImage(Theme.Pointer, _pointer.X, _pointer.Y);
        canvas.Display(_changed);
        _changed = Rectangle.Empty;
    }

    private void MovePointer(MouseEvent mouse)
    {
        Redraw(Theme.Pointer.Bounds with { Location = _pointer });
        _pointer = new Point(mouse.X, mouse.Y);
        Redraw(Theme.Pointer.Bounds with { Location = _pointer });
        _drag?.Invoke(_pointer);
    }

    private void Click(MouseEvent mouse)
    {
        MovePointer(mouse);
        if (mouse.Button != MouseButtons.Left || _taskbar.Click(_pointer)
            || _windows.FindLast(window => window.Frame.Contains(_pointer)) is not { } window)
            return;

        BringToFront(window);
        Size grip = (Size)_pointer - (Size)window.Place;
        if (window.CloseButton.Contains(_pointer))
            Close(window);
        else if (window.TitleBar.Contains(_pointer))
            _drag = pointer => Move(window, pointer - grip);
        else
            _drag = window.StartStroke(_pointer);
    }

    private void Move(Window window, Point place)
    {
        // The title bar must stay within reach.
        Redraw(window.Extent);
        window.Place = place with { Y = Math.Clamp(place.Y, 0, _taskbar.Top - window.TitleBar.Height) };
        Redraw(window.Extent);
    }

    private void BringToFront(Window window)
    {
        if (_windows is [.., Window front])
            Redraw(front.TitleBar);
        _windows.Remove(window);
        _windows.Add(window);
        Redraw(window.Extent);
    }

    private void Close(Window window)
    {
        _windows.Remove(window);
        (window as IDisposable)?.Dispose();
        Redraw(_screen);
    }
}
