using System.Diagnostics.CodeAnalysis;

namespace KeOS.Cosmos.Core;

/// <summary>A value, or the expected failure that prevented it.</summary>
public readonly struct Result<T>
{
    private readonly T _value;

    private Result(T value, KernelError error)
    {
        _value = value;
        Error = error;
    }

    /// <summary>The failure, or <see cref="KernelError.None"/>.</summary>
    public KernelError Error { get; }

    /// <summary>Whether there is a value.</summary>
    public bool IsOk => Error == KernelError.None;

    /// <summary>The value.</summary>
    /// <exception cref="KernelBugException">The operation failed.</exception>
    public T Value
    {
        get
        {
            if (!IsOk)
                KernelBugException.ThrowUnexpected(Error);
            return _value;
        }
    }

    /// <summary>Wraps a value.</summary>
    public static implicit operator Result<T>(T value) => new(value, KernelError.None);

    /// <summary>Wraps a failure.</summary>
    public static implicit operator Result<T>(KernelError error)
    {
        if (error == KernelError.None)
            KernelBugException.Throw("A result needs a value or an error.");
        return new(default!, error);
    }

    /// <summary>For <c>if (Open().Fails(out File? file, out KernelError error)) return error;</c>.</summary>
    public bool Fails([MaybeNullWhen(true)] out T value, out KernelError error)
    {
        value = _value;
        return (error = Error) != KernelError.None;
    }

    /// <summary>Gives the value when the cause of a failure does not matter.</summary>
    public bool TryGet([MaybeNullWhen(false)] out T value) => !Fails(out value, out _);

    /// <inheritdoc/>
    public override string ToString() => IsOk ? $"Ok({_value})" : Error.ToString();
}
