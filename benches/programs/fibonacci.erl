%% The twin of fibonacci.creol.
%% erlc fibonacci.erl && erl +S 1 +P 2000000 -noshell -run fibonacci main 27
-module(fibonacci).
-export([main/1]).

main([N]) ->
    io:format("~b~n", [reply(call(list_to_integer(N)))]),
    halt().

call(N) ->
    Fib = spawn(fun serve/0),
    Fib ! {'of', self(), N},
    Fib.

reply(Fib) -> receive {Fib, Value} -> Value end.

serve() -> receive {'of', From, N} -> From ! {self(), fib(N)} end.

fib(N) when N < 2 -> N;
fib(N) ->
    Left = call(N - 1),
    Right = call(N - 2),
    reply(Left) + reply(Right).
