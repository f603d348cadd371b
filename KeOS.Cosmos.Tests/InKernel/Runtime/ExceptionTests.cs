using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Tests.InKernel.Runtime;

internal sealed class ExceptionTests
{
    private readonly List<string> _steps = [];

    private interface IShape
    {
        int Sides { get; }
    }

    [KernelTest]
    public void FiltersRunBeforeFinallyBlocksAndTheFirstMatchCatches()
    {
        try
        {
            try
            {
                Throw(new InvalidOperationException("first"));
            }
            catch (ArgumentException)
            {
                Note("wrong type");
            }
            finally
            {
                Note("finally");
            }
        }
        catch (Exception) when (!Note("declining filter"))
        {
            Note("wrong filter");
        }
        catch (SystemException caught) when (Note("accepting filter"))
        {
            Note(caught.Message);
        }

        AssertSteps("declining filter", "accepting filter", "finally", "first");
    }

    [KernelTest]
    public void AThrowInACatchSkipsItsSiblingsButRunsItsFinally()
    {
        try
        {
            try
            {
                Throw(new InvalidOperationException());
            }
            catch (InvalidOperationException)
            {
                Throw(new FormatException("second"));
            }
            catch (FormatException)
            {
                Note("sibling");
            }
            finally
            {
                Note("finally");
            }
        }
        catch (FormatException caught)
        {
            Note(caught.Message);
        }

        AssertSteps("finally", "second");
    }

    [KernelTest]
    public void AThrowInAFinallyReplacesTheExceptionAndNoBlockRunsTwice()
    {
        Exception caught = Assert.Throws<FormatException>(() =>
        {
            try
            {
                try
                {
                    ThrowUnderFinally();
                }
                finally
                {
                    Note("middle");
                    Throw(new FormatException("second"));
                }
            }
            finally
            {
                Note("outer");
            }
        });
        Note(caught.Message);
        AssertSteps("inner", "middle", "outer", "second");
    }

    [KernelTest]
    public void RethrowKeepsTheExceptionAfterAnotherWasHandledInTheCatch()
    {
        Exception caught = Assert.Throws<InvalidOperationException>(() =>
        {
            try
            {
                ThrowUnderFinally();
            }
            catch (InvalidOperationException)
            {
                Assert.Throws<FormatException>(() => Throw(new FormatException()));
                throw;
            }
        });
        Assert.Contains(nameof(ThrowUnderFinally), caught.StackTrace!);
        AssertSteps("inner");
    }

    [KernelTest]
    public void AFilterThatThrowsDeclines()
    {
        try
        {
            Throw(new InvalidOperationException("first"));
        }
        catch (Exception) when (Throw(new FormatException()))
        {
            Note("filtered");
        }
        catch (Exception caught)
        {
            Note(caught.Message);
        }

        AssertSteps("first");
    }

    [KernelTest]
    public static void ValuesInPreservedRegistersSurviveACatchBelow()
    {
        long a = Opaque(1L), b = Opaque(2L), c = Opaque(3L), d = Opaque(4L), e = Opaque(5L);
        for (int round = 0; round < 3; round++)
        {
            CatchWithStackalloc(Opaque(100 + round));
            (a, b, c, d, e) = (a + 1, b + 2, c + 3, d + 4, e + 5);
        }

        Assert.Equal((4L, 8L, 12L, 16L, 20L), (a, b, c, d, e));
    }

    [KernelTest]
    public static void ANullDereferenceBecomesItsExceptionWithFileAndLine()
    {
        Exception caught = Assert.Throws<NullReferenceException>(() => LengthOf(null!));
        Assert.Contains("ExceptionTests.LengthOf (ExceptionTests.cs:", caught.StackTrace!.Split('\n')[0]);
        Assert.Throws<NullReferenceException>(() => Opaque(Opaque<IShape>(null!).Sides));
        Assert.Throws<NullReferenceException>(() => Opaque<StrongBox<object>>(null!).Value = new object());
        Assert.Throws<NullReferenceException>(() => Throw(null!));
    }

    [KernelTest]
    public static void ArithmeticAndBoundsFaultsBecomeTheirExceptions()
    {
        Assert.Throws<DivideByZeroException>(() => Opaque(1 / Opaque(0)));
        Assert.Throws<DivideByZeroException>(() => Opaque(1UL % Opaque(0UL)));
        Assert.Throws<OverflowException>(() => Opaque(checked(int.MaxValue + Opaque(1))));
        Assert.Throws<IndexOutOfRangeException>(() => Opaque(Opaque(new int[1])[1]));
        Assert.Throws<InvalidCastException>(() => Opaque((string)Opaque(new object())));
    }

    [KernelTest]
    public static void AnExceptionUnderASpinlockIsAPanic()
    {
        var spinlock = new SpinLock<int>(0);
        var made = new InvalidOperationException("under the lock");
        Assert.Contains("spinlock", Assert.Panics(() =>
        {
            using SpinGuard<int> guard = spinlock.Lock();
            Throw(made);
        }));
    }

#if CHECKED
    [KernelTest]
    public static void AllocatingUnderASpinlockIsAPanic()
    {
        var spinlock = new SpinLock<object?>(null);
        Assert.Contains("may not allocate", Assert.Panics(() =>
        {
            using SpinGuard<object?> guard = spinlock.Lock();
            guard.Value = new object();
        }));
    }
#endif

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool Throw(Exception exception) => throw exception;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static T Opaque<T>(T value) => value;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int LengthOf(string text) => text.Length;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void CatchWithStackalloc(int size)
    {
        Span<byte> scratch = stackalloc byte[size];
        scratch.Fill(7);
        try
        {
            LengthOf(null!);
        }
        catch (NullReferenceException)
        {
            scratch[0] = 8;
        }

        Assert.Equal((8, 7), (scratch[0], scratch[^1]));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ThrowUnderFinally()
    {
        try
        {
            Throw(new InvalidOperationException());
        }
        finally
        {
            Note("inner");
        }
    }

    private bool Note(string step)
    {
        _steps.Add(step);
        return true;
    }

    private void AssertSteps(params string[] expected) =>
        Assert.Equal(string.Join(", ", expected), string.Join(", ", _steps));
}
