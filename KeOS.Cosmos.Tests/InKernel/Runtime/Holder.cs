using System.Runtime;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Tests.InKernel.Runtime;

/// <summary>Keeps a reference, by any of the ways in which code can store one.</summary>
internal sealed class Holder : IDisposable
{
    private readonly object?[] _array = new object?[1];
    private readonly Pair[] _pairs = new Pair[1];
    private object? _field;
    private Pair _pair;
    private Large _large;
    private object? _box;
    private GCHandle _oldHandle = GCHandle.Alloc(null);
    private GCHandle _newHandle;
    private DependentHandle _dependent;

    public Holder() => _dependent = new DependentHandle(this, null);

    public static string[] Stores { get; } =
    [
        "field", "element", "ref", "exchange", "compare-exchange", "struct", "large-struct", "span-copy",
        "struct-span-copy", "fill", "box", "handle", "new-handle", "dependent-handle",
    ];

    /// <summary>The value comes from the stack, so the named store is the only one to the heap.</summary>
    public void Put(string store, object value)
    {
        var pair = new Pair(1, value, null);
        Large large = default;
        large[^1] = value;
        switch (store)
        {
            case "field":
                _field = value;
                break;
            case "element":
                _array[0] = value;
                break;
            case "ref":
                Assign(ref _field, in value);
                break;
            case "exchange":
                Interlocked.Exchange(ref _field, value);
                break;
            case "compare-exchange":
                Interlocked.CompareExchange(ref _field, value, null);
                break;
            case "struct":
                Assign(ref _pair, in pair);
                break;
            case "large-struct":
                Assign(ref _large, in large);
                break;
            case "span-copy":
                new ReadOnlySpan<object?>(in value).CopyTo(_array);
                break;
            case "struct-span-copy":
                new ReadOnlySpan<Pair>(in pair).CopyTo(_pairs);
                break;
            case "fill":
                _array.AsSpan().Fill(value);
                break;
            case "box":
                _box = pair;
                break;
            case "handle":
                _oldHandle.Target = value;
                break;
            case "new-handle":
                _newHandle = GCHandle.Alloc(value);
                break;
            case "dependent-handle":
                _dependent.Dependent = value;
                break;
            default:
                throw new ArgumentException($"There is no store '{store}'.", nameof(store));
        }
    }

    /// <summary>Gives the value back, and forgets it by stores of null, which have no barrier.</summary>
    public object? Take()
    {
        object? value = _field ?? _array[0] ?? _pair.First ?? _large[^1] ?? _pairs[0].First ?? (_box as Pair?)?.First
            ?? _oldHandle.Target ?? _dependent.Dependent ?? (_newHandle.IsAllocated ? _newHandle.Target : null);
        (_field, _box, _oldHandle.Target, _dependent.Dependent) = (null, null, null, null);
        _pair = default;
        _large = default;
        Array.Clear(_array);
        Array.Clear(_pairs);
        if (_newHandle.IsAllocated)
            _newHandle.Free();
        return value;
    }

    public void Dispose()
    {
        Take();
        _oldHandle.Free();
        _dependent.Dispose();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Assign(ref object? destination, in object source) => destination = source;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Assign(ref Pair destination, in Pair source) => destination = source;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Assign(ref Large destination, in Large source) => destination = source;

    private readonly record struct Pair(long Number, object? First, object? Second);

    [InlineArray(32)]
    private struct Large
    {
        private object? _element;
    }
}
